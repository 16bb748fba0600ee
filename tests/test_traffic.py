"""What ranks spend on each other: the run's account of it, and reductions that nobody waits for."""

import subprocess

import pytest
from conftest import BUILD, ENV, ROOT, launcher

VORTEX = ROOT / "configs" / "vortex.ini"
QUIET = ("time.end=1000", "output.history-steps=1000", "output.vtk=off", "output.picture=off",
         "checkpoint.enabled=off")


def reductions(dg2d, steps, *settings):
    words = dg2d.words(VORTEX, *QUIET, *settings, f"time.steps={steps}", out=f"out-{steps}")
    subprocess.run([*launcher(2), "env", f"LD_PRELOAD={BUILD / 'bench' / 'mpi_count.so'}",
                    BUILD / "dg2d", *words], cwd=dg2d.folder, env=ENV, check=True,
                   capture_output=True, timeout=120)
    return int((dg2d.folder / "reductions.txt").read_text())


@pytest.mark.parametrize("settings", [
    ("time.dt=0.01",), ("time.cfl=0.9",),
    ("equations.name=navier-stokes", "equations.viscosity=0.01", "time.end=100",
     "source.rhov=1e-3*sin(0.1*t)")])
def test_quiet_steps_have_no_blocking_reduction(dg2d, settings):
    assert reductions(dg2d, 130, *settings) == reductions(dg2d, 250, *settings) > 0


def test_a_run_accounts_for_its_steps(dg2d):
    found = dg2d.run(VORTEX, *QUIET, "time.dt=0.01", "time.steps=3", ranks=2)
    parallel = found["parallel"]
    times = [parallel[f"mean_{item}_s"] for item in ("kernel", "pack", "message", "wait", "reduce")]
    assert min(times) > 0 and sum(times) <= found["timing"]["solve_s"] * (1 + 1e-9)
    # Each way: five stages a step, and the shock sensor's looks after steps 1 and 2.
    assert parallel["halo_messages"] == 2 * (3 * 5 + 2)
