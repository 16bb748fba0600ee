"""The summary, the history, and what they report."""

import math
import os
import pty
import subprocess

import h5py
import numpy as np
import pytest
from conftest import BUILD, ENV, launcher
from pytest import approx
from results_cases import RAMP, WAVY_GAS, mixed_mesh, table

MONITORS = """
[exact]
u = ramp + x*y
[probe a, "b"]
at = 0.3, 0.7
[integral all]
expression = u
[integral top]
expression = u*x
boundary = top
[line cut]
from = -0.5, 0.25
to = 1, 0.25
points = 7
[average]
start = 0.05
"""


@pytest.mark.core
@pytest.mark.parametrize("ranks, element", [(1, "triangle"), (3, "quad")])
def test_monitors_of_a_known_solution(dg2d, ranks, element):
    found = dg2d.run(RAMP + MONITORS, f"mesh.element={element}", "output.history-steps=8",
                     ranks=ranks)
    assert (found["status"], found["steps"], found["ranks"]) == ("finished", 20, ranks)
    assert found["nodes"] == (72 if element == "triangle" else 54)
    assert found["errors"]["u"]["l2"] == approx(1 / 3) and 0.9 < found["errors"]["u"]["linf"] <= 1
    assert found["probes"] == {'a, "b"': {"u": approx(1.5)}}
    assert found["integrals"] == {"all": approx(1.3), "top": approx(1 / 3 + 0.9)}
    assert found["range"]["u"] == {"min": approx(-0.2), "max": approx(2.8)}
    assert found["mesh"]["boundaries"] == {"bottom": 3, "right": 2, "top": 3, "left": 2}
    assert (found["parallel"]["halo_bytes"] > 0) == (ranks > 1)
    assert found["timing"]["ns_per_node_rhs"] == approx(
        1e9 * found["timing"]["solve_s"] * ranks / found["nodes"] / 100)

    history = table(dg2d.folder / "out/history.csv")
    assert list(history["step"]) == [0, 8, 16, 20]
    assert history['probe.a, "b".u'] == approx(1.7 - history["time"])
    assert history["integral.all"] == approx(1.5 - history["time"])

    line = table(dg2d.folder / "out/cut.csv")
    assert line["s"] == approx(np.linspace(0, 1.5, 7)) and np.isnan(line["u"][:2]).all()
    assert line["u"][2:] == approx(line["x"][2:] + 0.3)
    assert line["mean_u"][2:] == approx(line["x"][2:] + 0.5 - 0.125)
    # The trapezoidal rule adds dt^2 / 6 to the variance of a ramp.
    assert line["variance_u"][2:] == approx(0.15**2 / 12 + 0.01**2 / 6)


def test_a_probe_on_a_vertex_takes_the_lowest_cell_on_any_ranks(dg2d):
    for ranks in (1, 4):
        found = dg2d.run(RAMP, "mesh.element=quad", "mesh.cells=2,2", "equations.velocity=0,0",
                         "initial.u=1 + (x > 0.5) + 2*(y > 0.5)", "probe mid.at=0.5,0.5",
                         "probe rim.at=1.0001,0.5", ranks=ranks)
        with h5py.File(dg2d.folder / "out/checkpoint.h5") as file:
            u = file["quads/u"][:, 0, 0]
            right = file["quads/x"][:, :, 0].mean(axis=1) > 0.5
        assert found["probes"] == {"mid": {"u": approx(u[0])}, "rim": {"u": approx(u[right][0])}}


def test_the_initial_state_is_a_projection(dg2d):
    found = dg2d.run(RAMP, *mixed_mesh(dg2d.folder), "equations.velocity=0,0", "initial.u=x^2",
                     "discretization.order=0", "integral all.expression=u", ranks=2)
    assert found["integrals"]["all"] == approx(8 / 3, rel=1e-13)


@pytest.mark.parametrize("settings, words", [
    (["probe far.at=5,0"], ["far", "outside"]),
    (["line l.from=2,0", "line l.to=3,0"], ["'l'", "inside"]),
    (["line history.from=0,0", "line history.to=1,1"], ["overwrite history.csv"]),
    (["line a/b.from=0,0", "line a/b.to=1,1"], ["[line a/b]", "'/'"]),
    (["line w-surface.from=0,0", "line w-surface.to=1,1", "forces w.boundary=*"],
     ["[forces w]", "overwrite w-surface.csv"]),
    (["initial.p=x-0.5"], ["[initial] p", "above zero"]),
    (["initial.u=sqrt(-x)"], ["[initial] u", "finite"]),
    (["mesh.cells=15000,15000", "discretization.order=8"], ["GB", "cells"])])
def test_bad_input_writes_nothing(dg2d, settings, words):
    said = dg2d.refuses(WAVY_GAS, *settings, ranks=2)
    assert all(word in said for word in words), said
    assert not (dg2d.folder / "out").exists()


def test_check_writes_nothing(dg2d):
    done = dg2d.call(*dg2d.words(WAVY_GAS, "--check"))
    assert done.returncode == 0 and "MB of memory" in done.stdout and "cfl = 0.9" in done.stdout
    assert not (dg2d.folder / "out").exists()


def test_progress_is_plain_in_a_log_and_updates_itself_on_a_terminal(dg2d):
    words = dg2d.words(RAMP, "output.picture=off")
    log = dg2d.call(*words, ranks=2).stdout
    assert "\nstep 20  time 0.2  dt 0.01 " in log and " left\n" in log and "\033" not in log
    screen, terminal = pty.openpty()
    subprocess.run([*launcher(2), BUILD / "dg2d", *words], cwd=dg2d.folder, env=ENV, check=True,
                   stdin=subprocess.DEVNULL, stdout=terminal, timeout=60)
    assert b" left\r\033[Kstep " in os.read(screen, 4096)
    os.close(terminal)
    os.close(screen)


COUETTE = """
[mesh]
shape = rectangle
x = 0, 2
cells = 4, 3
[equations]
name = navier-stokes
viscosity = 0.01
[discretization]
order = 2
[initial]
rho = 1
u = 0.5*y
p = 3
[boundary left]
type = periodic
with = right
[boundary bottom]
type = wall
[boundary top]
type = wall
u = 0.5
[forces floor]
boundary = bottom
length = 2
speed = 0.5
alpha = 30
center = 0, 1
[time]
end = 1e-9
"""


@pytest.mark.parametrize("ranks", [1, 5])
def test_forces_of_a_shear_flow(dg2d, ranks):
    found = dg2d.run(COUETTE, ranks=ranks)["forces"]["floor"]
    fx, fy, unit = 0.01 * 0.5 * 2, -3 * 2, 0.5 * 0.5**2 * 2
    cos, sin = math.cos(math.pi / 6), 0.5
    wanted = {"fx": fx, "fy": fy, "cd": (fx * cos + fy * sin) / unit,
              "cl": (fy * cos - fx * sin) / unit, "cm": (-fy - fx) / unit / 2,
              "cd_pressure": fy * sin / unit, "cd_viscous": fx * cos / unit}
    assert {name: found[name] for name in wanted} == approx(wanted, rel=1e-6)
    wall = table(dg2d.folder / "out/floor-surface.csv")
    assert wall["s"] == approx(wall["x"]) and (np.diff(wall["x"]) > 0).all()
    assert wall["cp"] == approx(3 / 0.125) and wall["cf"] == approx(0.005 / 0.125, rel=1e-5)


CYLINDER = """
[mesh]
shape = trefftz
cells = 12, 4
center = 0, 0
exponent = 1
radius = 5
[equations]
name = navier-stokes
[freestream]
mach = 0.2
alpha = 10
reynolds = 50
[boundary wall]
type = wall
[boundary far]
type = farfield
[forces body]
boundary = wall
[time]
end = 1
steps = 5
"""


def test_the_surface_file_goes_round_the_body_and_sums_to_the_forces(dg2d):
    found = dg2d.run(CYLINDER, ranks=3)["forces"]["body"]
    wall = table(dg2d.folder / "out/body-surface.csv")
    for axis in "xy":
        traction = wall[f"cf{axis}"] - wall["cp"] * wall[f"n{axis}"]
        assert 0.5 * wall["weight"] @ traction == approx(found[f"f{axis}"], rel=1e-12)
    assert found["cd"] > 0 and found["cd_viscous"] > 0
    angle = np.unwrap(np.arctan2(wall["y"], wall["x"]))
    assert (np.diff(angle) < 0).all() and -0.1 < angle[0] < 0 and angle[-1] < -6.2
    assert wall["s"] == approx(-angle * np.hypot(wall["x"], wall["y"]), abs=0.01)
    dg2d.run(CYLINDER, out="one")
    files = [(dg2d.folder / out / "body-surface.csv").read_text() for out in ("one", "out")]
    assert files[0] == files[1]
