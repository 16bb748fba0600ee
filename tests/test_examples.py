"""Every example starts, takes steps, and writes a summary. Their accuracy is tested elsewhere."""

import math

import pytest
from conftest import ROOT

CONFIGS = ROOT / "configs"


@pytest.mark.parametrize("name", sorted(
    str(path.relative_to(CONFIGS)) for path in CONFIGS.rglob("*.ini")))
def test_example_runs(dg2d, name):
    summary = dg2d.run(CONFIGS / name, "time.steps=1", "output.vtk=off")
    assert summary["status"] == "finished" and summary["steps"] == 1
    assert all(math.isfinite(value) for span in summary["range"].values()
               for value in span.values())
