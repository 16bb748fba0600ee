"""Boundaries that a config makes from an expression."""

import math

import pytest
from pytest import approx

# Heat enters through the left of the floor, and leaves through the lid.
PLATE = """
[constants]
edge = 0.5
[mesh]
shape = rectangle
cells = 4, 2
[equations]
name = poisson
[boundary heater]
where = y == 0 && x < edge
type = neumann
flux = 1
[boundary top]
type = dirichlet
[boundary *]
type = outflow
[integral length]
expression = 1
boundary = heater
[integral u]
expression = u
"""
ON_FILE = PLATE.replace("shape = rectangle\ncells = 4, 2", "file = plate.h5")
DISC = """
[mesh]
file = disc.su2
[equations]
name = poisson
[source]
u = 4
[boundary rim]
where = x^2 + y^2 > 0.5
type = dirichlet
[exact]
u = 1 - x^2 - y^2
"""
PERIODIC = """
[mesh]
shape = rectangle
cells = 4, 4
[equations]
name = poisson
[source]
u = 2
[boundary top, bottom]
type = dirichlet
[exact]
u = y*(1 - y)
"""


@pytest.fixture
def disc(dg2d):
    """A fan of 16 triangles, without any markers."""
    cells = "".join(f"5 16 {k} {(k + 1) % 16}\n" for k in range(16))
    angles = [k * math.pi / 8 for k in range(16)]
    points = "".join(f"{math.cos(angle)} {math.sin(angle)}\n" for angle in angles)
    (dg2d.folder / "disc.su2").write_text(
        f"NDIME= 2\nNELEM= 16\n{cells}NPOIN= 17\n{points}0 0\nNMARK= 0\n")


def test_a_part_of_a_side(dg2d):
    """The mean of u over x is edge (1 - y)."""
    summary = dg2d.run(PLATE, ranks=2)
    assert summary["mesh"]["boundaries"] == dict(bottom=2, right=2, top=4, left=2, heater=2)
    assert summary["integrals"] == approx({"length": 0.5, "u": 0.25}) and not summary["warnings"]


@pytest.mark.parametrize("refine", [0, 1])
def test_curve_can_name_it(dg2d, disc, refine):
    summary = dg2d.run(DISC, "mesh.curve=rim", f"mesh.refine={refine}")
    assert summary["mesh"]["boundaries"] == {"rim": 16 << refine}
    assert summary["mesh"]["area"] == approx(math.pi, abs=1e-3)
    assert summary["errors"]["u"]["linf"] < 2e-3


def test_the_split_edges_count(dg2d, disc):
    summary = dg2d.run(DISC, "mesh.refine=2", "boundary rim.where=y > 0 && y < 0.1 && x > 0",
                       "boundary default.type=outflow")
    assert summary["mesh"]["boundaries"] == {"default": 63, "rim": 1}


def test_untagged_edges_get_a_cure(dg2d, disc):
    said = dg2d.refuses(DISC, "boundary rim.where=y > 0", ranks=2)
    assert "untagged: 8" in said and "from (-1, " in said and "`where`" in said


@pytest.mark.parametrize("sections, edges", [
    ("[boundary a]\nwhere = x == 0\ntype = periodic\nwith = b\n"
     "[boundary b]\nwhere = x == 1\ntype = periodic\n", dict(a=4, b=4)),
    ("[boundary left]\ntype = periodic\n"
     "[boundary fence]\nwhere = y > 0 && y < 0.5\ntype = outflow\n",
     dict(left=2, right=2, fence=4))],
    ids=["made", "shortened"])
def test_periodic_sides(dg2d, sections, edges):
    summary = dg2d.run(PERIODIC + sections)
    assert summary["mesh"]["boundaries"] == dict(top=4, bottom=4, **edges)
    assert summary["errors"]["u"]["linf"] < 1e-8


def test_a_boundary_that_loses_its_edges(dg2d):
    all_of_it = ("constants.edge=2", "boundary bottom.type=dirichlet")
    summary = dg2d.run(PLATE, *all_of_it)
    assert summary["integrals"]["u"] == approx(0.5) and "'bottom'" in summary["warnings"][0]
    assert "all the edges" in dg2d.refuses(PLATE, *all_of_it, "integral length.boundary=bottom")


def test_a_name_that_the_mesh_has(dg2d):
    summary = dg2d.run(PLATE, "boundary top.where=y == 1 && x < 0.25")
    assert summary["mesh"]["boundaries"]["default"] == 3 and "'top'" in summary["warnings"][0]


def test_a_restart_sees_a_changed_constant(dg2d):
    dg2d.run(PLATE, "time.end=0.1", "time.scheme=bdf2", "time.dt=0.05", "constants.edge=2")
    for end, edge, length in ((0.2, 2, 1), (0.3, 0.25, 0.25)):
        summary = dg2d.run(PLATE, "--restart", f"time.end={end}", "time.scheme=bdf2",
                           "time.dt=0.05", f"constants.edge={edge}")
        assert summary["integrals"]["length"] == approx(length)
        assert any("or boundaries than" in text for text in summary["warnings"]) == (edge < 1)


def test_a_partitioned_file_must_agree(dg2d):
    (dg2d.folder / "plate.ini").write_text(PLATE)
    assert dg2d.call("mesh", "plate.ini", "--parts", 2, "-o", "plate.h5").returncode == 0
    assert dg2d.run(ON_FILE, ranks=2)["integrals"]["u"] == approx(0.25)
    assert "write it again" in dg2d.refuses(ON_FILE, "constants.edge=0.25")


@pytest.mark.parametrize("old, new, said", [
    ("x < edge", "x < 0", "case.ini:10: where selects no edge"),
    ("type = dirichlet", "type = dirichlet\nwhere = x < 0.2", "both by 'top' and by 'heater'"),
    ("x < edge", "x < t", "cannot depend on t"),
    ("x < edge", "x < egde", "'edge'"),
    ("where", "wher", "'where'"),
    ("type = outflow", "type = outflow\nwhere = x > 0.9", "a name of its own")])
def test_mistakes(dg2d, old, new, said):
    assert said in dg2d.refuses(PLATE.replace(old, new))
