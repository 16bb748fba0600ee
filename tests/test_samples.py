"""dg2d sample."""

import re
import shlex

import h5py
import matplotlib
import numpy as np
import pytest
from conftest import ROOT
from pytest import approx
from results_cases import RAMP, mixed_mesh, table

# Half a ring with radii from 1 to 2. The ramp is in the space of its curved cells too.
ARCH = ("mesh.map-x=(1+x)*cos(pi*y)", "mesh.map-y=(1+x)*sin(pi*y)", "mesh.cells=2,6",
        "discretization.order=4", "time.end=1e-9")


def sample(dg2d, *words, ranks=1):
    done = dg2d.call("sample", *words, "-o", "s.csv", ranks=ranks)
    assert done.returncode == 0, done.stderr
    return table(dg2d.folder / "s.csv"), done.stderr


@pytest.mark.core
@pytest.mark.parametrize("element", ["triangle", "quad"])
def test_a_grid_over_curved_cells(dg2d, element):
    dg2d.run(RAMP, *ARCH, f"mesh.element={element}")
    words = ("out", "--grid", "150,120", "--field", "u", "--field", "slope = dx(u) + dy(u)",
             "--field", "u-ramp")
    found, said = sample(dg2d, *words, ranks=3)
    assert list(found) == ["x", "y", "u", "slope", "u-ramp", "inside"]
    depth, inside = 0.5 - abs(np.hypot(found["x"], found["y"]) - 1.5), found["inside"] == 1
    assert inside[depth > 0].all() and not inside[depth < -0.002].any()
    assert f"{(~inside).sum()} of 18000 points are outside" in said
    assert np.isnan(found["u"][~inside]).all()
    assert abs(found["u"] - found["x"] - 2 * found["y"])[depth > 1e-4].max() < 1e-8
    assert abs(found["slope"][inside] - 3).max() < 1e-7
    assert abs(found["u-ramp"][inside]).max() < 1e-8
    assert dg2d.call("sample", *words, "-o", "s.h5").returncode == 0
    with h5py.File(dg2d.folder / "s.h5") as grid:
        assert grid.attrs["time"] == 1e-9
        for name, column in found.items():
            assert np.array_equal(grid[name], column.reshape(120, 150), equal_nan=True), name


def test_a_frame_holds_the_whole_solution(dg2d):
    dg2d.run(RAMP, *mixed_mesh(dg2d.folder), "initial.u=sin(3*x*y)", "average.start=0",
             "discretization.shocks=on", "discretization.order=3", "time.dt=", "output.every=0.1")
    last = sample(dg2d, "out/solution-0002.vtu", "--grid", "9,7", ranks=2)[0]
    assert list(last)[2:-1] == ["u", "sensor", "viscosity", "mean_u", "variance_u"]
    for name, column in sample(dg2d, "out", "--grid", "9,7")[0].items():
        # A frame's variances are cut off at zero, so they are the same only at its own points.
        rows = [0, 8, -1] if name == "variance_u" else slice(None)
        assert last[name][rows] == approx(column[rows], abs=1e-12), name


def test_points_as_people_save_them(dg2d):
    dg2d.run(RAMP)
    for text in ("# x y\n2.5e-01 5.0e-01\n# outside\n-1 1\n",
                 "\ufeffProbes\r\nname;Y (m);X (m)\r\n#1;0,5;0,25\r\n;;\r\nb;1;\u22121\r\n",
                 "label\tnote\tx\ty\nfirst one\t\t.25\t.5\n\tfar\t-1\t1"):
        (dg2d.folder / "p.csv").write_text(text, "utf-8")
        found = sample(dg2d, "out", "--points", "p.csv")[0]
        assert found["u"] == approx([1.05, np.nan], nan_ok=True) and list(found["x"]) == [0.25, -1]
    for text, message in (("0,25,0,5\n", "p.csv:1: this line has 4 numbers"),
                          ("x,y\n0,25,0,5\n", "p.csv:2: this line has 4 columns"),
                          ("x,y\n#N/A,1\n0,0\n", "p.csv:2: x must be a finite number"),
                          ("0.5,O.5\n0,0\n", "p.csv:1: this is neither"),
                          ("0.5;1,234\n", "use one decimal mark")):
        (dg2d.folder / "p.csv").write_text(text)
        done = dg2d.call("sample", "out", "--points", "p.csv", "-o", "bad.csv")
        assert done.returncode == 2 and message in done.stderr, done.stderr
    for words, message in (("--grid 2,2 -o out/checkpoint.h5", "is an input too"),
                           ("--grid 2,2 --field u/2 -o bad.h5", "NAME=u/2"),
                           ("--grid 2.5,2 -o bad.h5", "whole numbers")):
        done = dg2d.call("sample", "out", *words.split())
        assert done.returncode == 2 and message in done.stderr, done.stderr
    assert not list(dg2d.folder.glob("bad*"))


@pytest.mark.parametrize("path", sorted((ROOT / "tests/formats").glob("checkpoint-*.h5")),
                         ids=lambda path: path.name)
def test_stored_formats(dg2d, path):
    """Next to a cell's first corner, the sample is the value stored there."""
    with h5py.File(path) as file:
        shape = next(name for name in ("quads", "triangles") if len(file[name]["u"]))
        corner, u, name = file[shape]["x"][0, 0], file[shape]["u"][0, 0, 0], file["components"][0]
        near = corner + 1e-9 * (file[shape]["x"][0].mean(axis=0) - corner)
    np.savetxt(dg2d.folder / "p.csv", [near])
    found = sample(dg2d, path, "--points", "p.csv", "--field", f"a={name.decode()}")[0]
    assert found["a"] == approx([u], abs=1e-7)


def test_the_manual_leads_into_python(dg2d, monkeypatch):
    dg2d.run(ROOT / "configs/demo.ini", "discretization.order=1", "time.steps=1", out="out/demo")
    matplotlib.use("agg")
    monkeypatch.chdir(dg2d.folder)
    names = {}
    manual = (ROOT / "docs/results.md").read_text("utf-8")
    for language, block in re.findall(r"^```(sh|python)\n(.*?)^```", manual, re.M | re.S):
        if language == "python":
            exec(block, names)
        else:
            assert dg2d.call(*shlex.split(block)[1:]).returncode == 0
    assert (dg2d.folder / "p.png").exists() and names["grid"]["p"].shape == (200, 300)
    assert np.isfinite(names["values"]["shear"]).all()
    found = dg2d.summary("out/demo")["range"]["p"]
    assert (names["p"].min(), names["p"].max()) == approx((found["min"], found["max"]), rel=0.01)
