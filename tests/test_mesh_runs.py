"""Results depend on neither the numbering of a mesh nor the way it reaches the ranks."""

import random

import h5py
import pytest
from conftest import ROOT

FLOW = """
[mesh]
file = mesh.msh
[equations]
name = euler
[initial]
rho = 1 + 0.2*sin(pi*x)*y
u = 0.3
p = 1
[boundary left]
type = periodic
with = right
[boundary *]
type = slip-wall
[time]
end = 0.02
dt = 0.002
[probe a]
at = 1.23, 0.56
[integral energy]
expression = rho*u^2 + x*p
[output]
vtk = off
"""
DIFFUSION = """
[mesh]
file = mesh.msh
[equations]
name = convection-diffusion
velocity = 1, 0.5
diffusivity = 0.1*region
[source]
u = 1 + y
[boundary left]
type = periodic
with = right
[boundary *]
type = dirichlet
[probe a]
at = 1.23, 0.56
[integral energy]
expression = u^2
"""


def write_mesh(path, seed=None):
    """Curved quadratic quads and triangles; with a seed, in any order and orientation."""
    width, height, rng = 4, 3, random.Random(seed)
    nodes = [(i, j) for j in range(2 * height + 1) for i in range(2 * width + 1)]
    elements = [(0, 1, [(0, j), (0, j + 2)]) for j in range(0, 2 * height, 2)]
    elements += [(0, 2, [(2 * width, j), (2 * width, j + 2)]) for j in range(0, 2 * height, 2)]
    for i, j in nodes:
        if i % 2 and j % 2:
            a, b, c, d = (i - 1, j - 1), (i + 1, j - 1), (i + 1, j + 1), (i - 1, j + 1)
            cells = [[a, b, c, d]] if (i + j) % 6 else [[a, b, c], [a, c, d]]
            elements += [(1, 1 + i // 4, cell) for cell in cells]
    tags = range(1, len(nodes) + 1)
    if seed is not None:
        tags = rng.sample(range(1, 10**9), len(nodes))
        rng.shuffle(nodes)
        rng.shuffle(elements)
    tag, lines = dict(zip(nodes, tags)), []
    for number, (is_cell, group, corners) in enumerate(elements, 1):
        if seed is not None:
            turn = rng.randrange(len(corners))
            corners = (corners[turn:] + corners[:turn])[::rng.choice((1, -1))]
        pairs = list(zip(corners, corners[1:] + corners[:is_cell]))
        pairs += [(corners[0], corners[2])] if len(corners) == 4 else []
        middles = [((a[0] + b[0]) // 2, (a[1] + b[1]) // 2) for a, b in pairs]
        lines.append(f"{number} {6 + len(corners)} 2 {group} {group} "
                     + " ".join(str(tag[node]) for node in corners + middles))
    points = [f"{tag[i, j]} {i / 4 + j * j / 200} {j / 6 + i * (8 - i) / 100} 0" for i, j in nodes]
    path.write_text("\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "2", '1 1 "left"',
        '1 2 "right"', "$EndPhysicalNames", "$Nodes", str(len(points)), *points, "$EndNodes",
        "$Elements", str(len(lines)), *lines, "$EndElements", ""]))


@pytest.mark.parametrize("config", [FLOW, DIFFUSION], ids=["euler", "diffusion"])
def test_numbering_and_orientation_change_only_rounding(dg2d, config):
    results = []
    for seed, ranks in ((None, 1), (1, 1), (2, 3)):
        write_mesh(dg2d.folder / "mesh.msh", seed)
        summary = dg2d.run(config, ranks=ranks)
        results.append([summary["mesh"]["area"], summary["integrals"]["energy"],
                        summary["probes"]["a"]["u"]])
    assert results[1] == pytest.approx(results[0], rel=1e-11 if config is FLOW else 1e-8)
    assert results[2] == pytest.approx(results[0], rel=1e-11 if config is FLOW else 1e-8)


def state(dg2d, *settings, ranks=1):
    dg2d.run(FLOW, *settings, ranks=ranks)
    with h5py.File(dg2d.folder / "out/checkpoint.h5") as file:
        return [file[f"{shape}/{name}"][:].tobytes() for shape in ("triangles", "quads")
                for name in "ux"]


def test_a_partitioned_file_gives_the_same_bits_on_any_ranks(dg2d):
    write_mesh(dg2d.folder / "mesh.msh", 3)
    wanted = state(dg2d, "mesh.refine=1")
    done = dg2d.call("mesh", "case.ini", "--set", "mesh.refine=1", "--parts", 3, "-o", "mesh.h5")
    assert done.returncode == 0, done.stderr
    for ranks in (1, 3, 4):
        assert state(dg2d, "mesh.file=mesh.h5", ranks=ranks) == wanted


def test_a_partitioned_file_is_refused_if_unjoined_or_damaged(dg2d):
    write_mesh(dg2d.folder / "mesh.msh")
    assert dg2d.call("mesh", "mesh.msh", "--parts", 2, "-o", "mesh.h5").returncode == 0
    assert "no periodic boundary 'left'" in dg2d.refuses(FLOW, "mesh.file=mesh.h5", ranks=2)
    with h5py.File(dg2d.folder / "mesh.h5", "r+") as file:
        file["x"][5, 0] += 1e-9
    done = dg2d.call("mesh", "mesh.h5")
    assert done.returncode == 2 and "mesh.h5" in done.stderr


def test_version_1_of_the_partitioned_file_is_read(dg2d):
    """It holds tests/fuzz/seeds/mixed.msh in two parts, with its sides joined."""
    summary = dg2d.run(FLOW, f"mesh.file={ROOT}/tests/formats/mesh-1.h5", "initial.rho=1",
                       "initial.u=0", "boundary left.type=", "boundary left.with=",
                       "integral energy.expression=p", ranks=4)
    assert summary["mesh"]["boundaries"] == {"floor": 2, "side wall": 2, "default": 2}
    assert summary["integrals"]["energy"] == pytest.approx(2 + 1 / 12)


def test_vectors_turn_across_a_rotated_pair(dg2d):
    """Rigid rotation, held by its pressure gradient, is steady."""
    fields = "rho = 1\nu = -y\nv = x\np = 5 + (x^2 + y^2)/2\n"
    summary = dg2d.run(
        f"[mesh]\nfile = {ROOT}/tests/fuzz/seeds/sector.geo\n[equations]\nname = euler\n"
        f"[discretization]\norder = 5\n[initial]\n{fields}[exact]\n{fields}[time]\nend = 0.2\n"
        "[boundary start]\ntype = periodic\n[boundary *]\ntype = slip-wall\n", ranks=2)
    assert max(error["l2"] for error in summary["errors"].values()) < 1e-5


def test_the_l_shape_resolves_its_corner(dg2d):
    """r^(2/3) sin(2 theta/3), with theta from the edge along the negative y axis, is harmonic."""
    exact = "(x^2 + y^2)^(1/3)*sin(2/3*(atan2(y - x, x + y) + 3*pi/4))"
    text = (ROOT / "configs/l-shape.ini").read_text().split("[source]")[0]
    text += f"[boundary *]\ntype = dirichlet\nu = {exact}\n[exact]\nu = {exact}\n"
    graded, uniform = (dg2d.run(text, *more)["errors"]["u"]["l2"]
                       for more in ([], ["mesh.corner-size=1"]))
    assert graded < uniform / 100


def test_the_square_with_a_hole(dg2d):
    """The values are FreeFEM's, with P2 elements refined until these digits stood."""
    summary = dg2d.run(ROOT / "configs/square-hole.ini")
    assert summary["probes"]["corner"]["u"] == pytest.approx(-2.68017, abs=1e-4)
    assert summary["integrals"]["total"] == pytest.approx(1.67045, abs=1e-4)
