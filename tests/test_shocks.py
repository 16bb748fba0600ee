"""Shock capturing, against exact solutions and the laws that it must keep."""

import math

import h5py
import numpy as np
import pytest
from conftest import ROOT
from results_cases import stored

CONFIGS = ROOT / "configs"
SHAPES = ("triangle", "quad")
QUIET = ("output.vtk=off", "output.history-steps=1000")
TUBE = (*QUIET, "mesh.cells=32, 1", "constants.height=1/32")
TOTALS = [f"integral {name}.expression={name}" for name in ("rho", "rhou", "rhov", "rhoe")]

# Streams that part leave a vacuum, which Roe's flux does not survive; where they meet are shocks.
VACUUM = """
[mesh]
shape = rectangle
cells = 8, 4
map-x = x + 0.02*sin(2*pi*x)*sin(2*pi*y)
map-y = y + 0.03*sin(2*pi*x)
geometry-order = 3
[equations]
name = euler
[discretization]
order = 2
shocks = on
[initial]
rho = 1
u = x < 0.5 ? -9 : 11
v = 1
p = 0.01
[boundary left]
type = periodic
with = right
[boundary bottom]
type = periodic
with = top
[time]
steps = 60
end = 1
[output]
vtk = off
"""

# The dam breaks onto a bed that is a tenth as deep.
DAM = """
[mesh]
shape = rectangle
y = 0, 0.025
cells = 40, 1
[equations]
gravity = 1
[discretization]
order = 2
shocks = on
[initial]
h = x < 0.5 ? 1 : 0.1
[boundary *]
type = wall
[time]
end = 0.3
[probe middle]
at = 0.71, 0.01
"""

STEP = """
[mesh]
shape = rectangle
y = 0, 1/32
cells = 32, 1
[equations]
name = convection-diffusion
velocity = 1, 0
[discretization]
shocks = on
[boundary left]
type = dirichlet
u = 1
[boundary *]
type = outflow
[time]
end = 0.4
"""


def history(dg2d):
    return np.genfromtxt(dg2d.folder / "out" / "history.csv", delimiter=",", names=True)


def retries(summary, stages=3):
    return summary["work"]["rhs_evaluations"] // stages - summary["steps"]


def assert_solves_sod(summary):
    # No worse than the exact solution shifted by half a cell, and with small overshoots.
    assert summary["integrals"]["l1_error"] < 0.875 / 32 / 2
    assert 0.11 < summary["range"]["rho"]["min"] and summary["range"]["rho"]["max"] < 1.02


@pytest.mark.parametrize("element", SHAPES)
@pytest.mark.parametrize("order", range(2, 7))
def test_sod(dg2d, element, order):
    assert_solves_sod(dg2d.run(CONFIGS / "sod.ini", *TUBE, f"mesh.element={element}",
                               f"discretization.order={order}", "time.end=0.05"))


@pytest.mark.parametrize("setting", [
    "time.scheme=lsrk4", "time.scheme=rk4", "discretization.viscous=ldg", "equations.flux=hllc",
    "discretization.order=1", "mesh.y=0, 1/320", "mesh.y=0, 1"])
def test_sod_by_other_means(dg2d, setting):
    height = [f"constants.height={setting[10:]}"] if setting.startswith("mesh.y") else []
    assert_solves_sod(dg2d.run(CONFIGS / "sod.ini", *TUBE, "mesh.element=quad", "time.end=0.05",
                               "discretization.order=2", setting, *height))


def test_sod_with_a_little_viscosity_of_its_own(dg2d):
    assert_solves_sod(dg2d.run(CONFIGS / "sod.ini", *TUBE, "time.end=0.05",
                               "equations.name=navier-stokes", "equations.viscosity=1e-6"))


@pytest.mark.parametrize("scheme", ["bdf2", "esdirk3"])
def test_sod_by_implicit_steps(dg2d, scheme):
    assert_solves_sod(dg2d.run(CONFIGS / "sod.ini", *TUBE, "mesh.element=quad", "time.end=0.05",
                               "discretization.order=2", f"time.scheme={scheme}", "time.dt=0.005"))


def test_a_given_step_is_shortened_for_the_viscosity(dg2d):
    done = dg2d.call(*dg2d.words(CONFIGS / "sod.ini", *TUBE, "time.dt=1e-3", "time.end=0.05",
                                 "output.picture=off"))
    assert done.returncode == 0 and done.stderr.count("upper bound") == 1
    assert_solves_sod(dg2d.summary())


def test_blast(dg2d):
    # Toro's table of exact solutions gives this pressure and velocity between the waves.
    summary = dg2d.run(CONFIGS / "blast.ini", *QUIET, "mesh.cells=50, 1", "mesh.element=quad",
                       "discretization.order=2", "probe star.at=0.55, 0.005")
    assert summary["probes"]["star"]["p"] == pytest.approx(460.894, rel=0.01)
    assert summary["probes"]["star"]["u"] == pytest.approx(19.5975, rel=0.01)
    assert summary["range"]["p"]["min"] > 0


def test_supersonic_outflow_takes_no_notice_of_its_pressure(dg2d):
    for out, pressure in ("free", 0), ("pressed", 0.6):
        summary = dg2d.run(CONFIGS / "near-vacuum.ini", *QUIET, "mesh.cells=40, 1", "time.end=0.1",
                           "mesh.element=quad", f"boundary left, right.p={pressure}",
                           "integral mass.expression=rho/0.01", out=out)
        assert summary["integrals"]["mass"] == pytest.approx(1 - 4 * 0.1, abs=1e-4)
        assert summary["range"]["p"]["min"] > 0 and summary["range"]["rho"]["min"] > 0
    assert stored(dg2d.folder / "free") == stored(dg2d.folder / "pressed")


def test_supersonic_inflow_from_a_reservoir(dg2d):
    """The free stream's total conditions and pressure sweep out a stream that differs from it."""
    summary = dg2d.run(CONFIGS / "wedge.ini", *QUIET, "constants.ramp=0", "mesh.cells=5, 2",
                       "boundary left, top.type=", "boundary left.type=inflow",
                       "boundary top.type=slip-wall", "initial.rho=1.2", "initial.u=1.1")
    for name, value in ("rho", 1), ("u", 1), ("p", 1 / 5.6):
        assert list(summary["range"][name].values()) == pytest.approx([value, value], rel=1e-7)


@pytest.mark.core
@pytest.mark.parametrize("element, order", [("triangle", 1), ("triangle", 3), ("quad", 2)])
def test_a_vacuum_stays_positive_and_conserves(dg2d, element, order):
    summary = dg2d.run(VACUUM, *TOTALS, f"mesh.element={element}", f"discretization.order={order}")
    assert retries(summary) > 0
    assert summary["range"]["rho"]["min"] > 0 and summary["range"]["p"]["min"] > 0
    rows = history(dg2d)
    for name in "rho", "rhou", "rhov", "rhoe":
        assert rows[f"integral{name}"] == pytest.approx(rows[f"integral{name}"][0], rel=2e-13)


@pytest.mark.parametrize("settings", [
    ("mesh.element=triangle",), ("mesh.element=quad", "time.scheme=lsrk4"),
    # It steepens into shocks only after the restart, which falls between two looks of the sensor.
    ("initial.u=0.8*sin(2*pi*x)", "initial.p=1", "discretization.order=4", "mesh.cells=16, 4",
     "time.steps=150")])
def test_same_bits_on_any_ranks_and_across_a_restart(dg2d, settings):
    summary = dg2d.run(VACUUM, *settings, out="whole")
    assert summary["range"]["viscosity"]["max"] > 0
    dg2d.run(VACUUM, *settings, "time.steps=24", ranks=3)
    dg2d.run(VACUUM, *settings, "--restart", ranks=2)
    assert stored(dg2d.folder / "out") == stored(dg2d.folder / "whole")


def test_ranks_without_cells(dg2d):
    settings = ("mesh.cells=2, 1", "mesh.element=quad", "mesh.map-x=", "mesh.map-y=",
                "time.steps=5")
    dg2d.run(VACUUM, *settings, out="one")
    dg2d.run(VACUUM, *settings, ranks=3)
    assert stored(dg2d.folder / "out") == stored(dg2d.folder / "one")


def test_a_jump_inside_cells_starts_positive(dg2d):
    summary = dg2d.run(CONFIGS / "blast.ini", *QUIET, "initial.p=x < 0.5033 ? 1000 : 0.01",
                       "time.end=1e-12")
    assert summary["range"]["p"]["min"] > 0


@pytest.mark.parametrize("element, order", [("triangle", 3), ("quad", 4), ("quad", 1)])
def test_smooth_flow_is_left_alone(dg2d, element, order):
    cells = 80 if order == 1 else 24
    errors = [dg2d.run(CONFIGS / "vortex.ini", *QUIET, f"mesh.element={element}", "time.end=0.05",
                       f"mesh.cells={cells}, {cells}", "mesh.x=-5, 5", "mesh.y=-5, 5",
                       f"discretization.order={order}", f"discretization.shocks={shocks}",
                       "time.scheme=ssprk3")["errors"]["rho"]["l2"] for shocks in ("off", "on")]
    assert errors[1] <= 1.05 * errors[0]


def test_viscosity_is_continuous_and_stays_at_the_shock(dg2d):
    dg2d.run(CONFIGS / "sod.ini", *TUBE, "mesh.element=quad", "time.end=0.1",
             "discretization.order=2")
    with h5py.File(dg2d.folder / "out" / "checkpoint.h5") as file:
        viscosity, sensor = file["quads/viscosity"][...], file["quads/sensor"][...]
    assert np.array_equal(viscosity[:-1, 1], viscosity[1:, 0])
    shock = int(32 * (0.5 + 0.1 * 1.7522))
    assert abs(viscosity.sum(axis=1).argmax() - shock) <= 1 and sensor.max() > 1
    assert not viscosity[:4].any()


@pytest.mark.parametrize("watch", ["h", "u"])
def test_a_module_gets_it_by_naming_a_variable(dg2d, watch):
    source = (CONFIGS / "modules" / "shallow_water.c").read_text()
    assert '.watch = "h"' in source
    (dg2d.folder / "water.c").write_text(source.replace('.watch = "h"', f'.watch = "{watch}"'))
    # The depth between the waves is where the fan's velocity equals the bore's.
    depths = np.linspace(0.1, 1, 100001)
    mismatch = 2 * (1 - np.sqrt(depths)) - (depths - 0.1) * np.sqrt((depths + 0.1) / (0.2 * depths))
    summary = dg2d.run(DAM, *QUIET, "equations.module=water.c")
    assert summary["probes"]["middle"]["h"] == pytest.approx(depths[abs(mismatch).argmin()],
                                                             rel=0.01)
    assert 0.085 < summary["range"]["h"]["min"] and summary["range"]["h"]["max"] < 1.02


@pytest.mark.parametrize("height", [1e-6, 1e6])
def test_a_scalar_is_measured_by_its_own_range(dg2d, height):
    span = dg2d.run(STEP, *QUIET, f"boundary left.u={height}")["range"]["u"]
    assert span["min"] > -0.02 * height and span["max"] < 1.02 * height


def test_a_blow_up_suggests_the_switch_only_for_a_shock(dg2d):
    for config in "blast.ini", "near-vacuum.ini":
        assert "shocks = on" in dg2d.refuses(CONFIGS / config, "discretization.shocks=off",
                                             status=1)
    said = dg2d.refuses(CONFIGS / "vortex.ini", "time.cfl=3", status=1)
    assert "blew up" in said and "shocks" not in said


def test_a_source_that_drains_the_gas_ends_the_run(dg2d):
    said = dg2d.refuses(CONFIGS / "sod.ini", *TUBE, "source.rhoe=-100", "discretization.order=1",
                        status=1, ranks=2)
    assert "p is negative in cell" in said


@pytest.mark.parametrize("element, order, ranks", [("triangle", 2, 2), ("quad", 3, 1)])
def test_steady_oblique_shock(dg2d, element, order, ranks):
    summary = dg2d.run(CONFIGS / "wedge.ini", *QUIET, "mesh.cells=10, 8", f"mesh.element={element}",
                       f"discretization.order={order}", ranks=ranks)
    assert summary["residual"]["final"] <= 1e-10 * summary["residual"]["initial"]
    across = 2 * math.sin(math.radians(39.314))
    assert 5.6 * summary["probes"]["behind"]["p"] == pytest.approx(1 + (across**2 - 1) * 7 / 6,
                                                                   rel=0.01)
