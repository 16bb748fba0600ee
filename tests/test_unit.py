"""The cmocka programs. Those named test_parallel_* run on several rank counts."""

import subprocess

import pytest
from conftest import BUILD, ENV, ROOT, launcher

RUNS = [(source.stem, ranks)
        for source in sorted((ROOT / "tests/unit").glob("test_*.c"))
        for ranks in ((1, 3) if source.stem.startswith("test_parallel_") else (1,))]


@pytest.mark.core
@pytest.mark.parametrize("name, ranks", RUNS)
def test_unit(name, ranks, tmp_path):
    done = subprocess.run([*launcher(ranks), BUILD / "tests/unit" / name], cwd=tmp_path,
                          env={**ENV, "DG2D_SOURCE": str(ROOT)}, stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
