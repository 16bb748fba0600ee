"""Runs dg2d as a user would. DG2D_BUILD names the build folder under test."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / os.environ.get("DG2D_BUILD", "build")
# Runs that share Open MPI's folder can remove it under each other, as when two suites run at once.
MPI_FOLDER = tempfile.TemporaryDirectory(prefix="dg2d-")
ENV = {
    **os.environ,
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    # Looking for network cards takes longer than most tests.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    # So does starting a daemon for a run on one rank.
    "OMPI_MCA_ess_singleton_isolated": "1",
    # Open MPI 4's names, then those of 5. Each MPI ignores the others' variables.
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_orte_tmpdir_base": MPI_FOLDER.name,
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_prte_tmpdir_base": MPI_FOLDER.name,
    "OPENBLAS_NUM_THREADS": "1",
    "XDG_CACHE_HOME": str(BUILD / "cache"),
}


def launcher(ranks):
    return ["mpirun", "-n", str(ranks)] if ranks > 1 else []


class Dg2d:
    """The program, run in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder

    def start(self, *words, ranks=1, env=None):
        return subprocess.Popen(
            [*launcher(ranks), BUILD / "dg2d", *map(str, words)], cwd=self.folder,
            env={**ENV, **(env or {})}, text=True, errors="replace", stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    @staticmethod
    def finish(process, timeout=120):
        try:
            out, err = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            process.terminate()
            try:
                process.wait(5)
            except subprocess.TimeoutExpired:
                process.kill()
            raise
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def call(self, *words, ranks=1, env=None, timeout=120):
        return self.finish(self.start(*words, ranks=ranks, env=env), timeout)

    def words(self, config, *settings, out="out"):
        """`config` is a path or a config's text; a setting without a dash goes to --set."""
        if isinstance(config, str):
            (self.folder / "case.ini").write_text(config)
            config = "case.ini"
        words = [config, "--set", f"output.directory={out}"]
        for setting in settings:
            words += [setting] if setting.startswith("-") or "=" not in setting else [
                "--set", setting]
        return words

    def summary(self, out="out"):
        return json.loads((self.folder / out / "summary.json").read_bytes())

    def run(self, config, *settings, out="out", **options):
        """Runs a case that must succeed, without a picture unless asked; returns its summary."""
        done = self.call(*self.words(config, "output.picture=off", *settings, out=out), **options)
        assert done.returncode == 0, done.stderr
        return self.summary(out)

    def refuses(self, config, *settings, status=2, **options):
        """Runs a case that must fail; returns what it said."""
        done = self.call(*self.words(config, *settings), **options)
        assert done.returncode == status, (done.returncode, done.stderr)
        return done.stderr


@pytest.fixture
def dg2d(tmp_path):
    return Dg2d(tmp_path)
