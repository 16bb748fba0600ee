"""Sources at the edge of their domain, and totals whose feeds do not balance."""

import pytest
from pytest import approx

KINETICS = """
[mesh]
shape = rectangle
cells = 2, 2
[equations]
name = convection-diffusion
[source]
u = 1 - sqrt(u)
[boundary *]
type = periodic
[probe a]
at = 0.3, 0.4
[time]
; With s = sqrt(u), t = -2 s - 2 log(1 - s). So u ends at 1/4.
end = 2*log(2) - 1
scheme = esdirk3
"""

# The source is that of u = x (1 - x) y (1 - y), which the space holds.
MEMBRANE = """
[mesh]
shape = rectangle
cells = 2, 2
element = quad
[equations]
name = poisson
[source]
u = 2*(x*(1 - x) + y*(1 - y)) + (x*(1 - x)*y*(1 - y))^1.5 - u^1.5
[boundary *]
type = dirichlet
[probe a]
at = 0.3, 0.4
"""

# A millimetre of air.
BOX = """
[mesh]
shape = rectangle
x = 0, 1e-3
y = 0, 1e-3
cells = 2, 2
element = quad
[equations]
name = navier-stokes
gas-constant = 287
viscosity = 2e-5
prandtl = 0.7
[discretization]
order = 2
[initial]
rho = 1
p = 287*300
[boundary left, right]
type = symmetry
[boundary bottom]
type = wall
[boundary top]
type = wall
[integral slope]
expression = dy(temperature)/1e-6
"""


@pytest.mark.parametrize("settings, ranks, exact", [
    ((), 1, 0.25),
    (("time.scheme=esdirk4", "equations.diffusivity=1"), 2, 0.25),
    (("time.scheme=bdf2", "time.dt=0.004"), 1, 0.25),
    (("source.u=sqrt(3 - u) - 1", "initial.u=3"), 1, 2.75),
    (("source.u=-sqrt(u)", "initial.u=0.01"), 1, 0)])  # it is gone at t = 0.2
def test_steps_cope_with_the_edge_of_a_square_root(dg2d, settings, ranks, exact):
    assert dg2d.run(KINETICS, *settings, ranks=ranks)["probes"]["a"]["u"] == approx(exact, abs=2e-4)


def test_a_steady_solve_leaves_the_edge_of_a_power(dg2d):
    assert dg2d.run(MEMBRANE)["probes"]["a"]["u"] == approx(0.3 * 0.7 * 0.4 * 0.6, rel=1e-7)


@pytest.mark.parametrize("steady, source, status", [
    (False, "-1 - sqrt(u)", 1), (True, "-1 - u^1.5", 1), (False, "log(u)", 2),
    (False, "log(u - 1e-9)", 2), (False, "u/abs(u)", 2), (False, "1 + sqrt(-u^2)", 1)])
def test_a_source_without_a_value_is_named(dg2d, steady, source, status):
    said = dg2d.refuses(MEMBRANE if steady else KINETICS, f"source.u={source}", status=status)
    assert "source of u is not finite in cell" in said and "max(u, 0)" in said


@pytest.mark.parametrize("settings, ranks, trend", [
    (("boundary bottom.heat-flux=1e-3",), 1, "rising"),
    (("boundary bottom.heat-flux=10", "boundary top.heat-flux=-9"), 2, "rising"),
    (("source.rhoe=-1e4", "initial.p=287*300*(1 + 100*x)"), 1, "falling")])
def test_a_faintly_heated_box_has_no_steady_state(dg2d, settings, ranks, trend):
    said = dg2d.refuses(BOX, *settings, status=1, ranks=ranks)
    assert "no steady state" in said and "rhoe" in said and trend in said


@pytest.mark.parametrize("sink, part", [
    ("boundary top.heat-flux=-10", 1), ("source.rhoe=-1e4", 0.5)])
def test_balanced_heating_follows_fouriers_law(dg2d, sink, part):
    done = dg2d.call(*dg2d.words(BOX, "output.picture=off", "boundary bottom.heat-flux=10", sink))
    assert done.returncode == 0 and "balance" not in done.stdout + done.stderr
    conductivity = 2e-5 * 3.5 * 287 / 0.7
    slope = dg2d.summary()["integrals"]["slope"]
    assert slope == approx(-part * 10 / conductivity, rel=1e-4)


def test_a_free_plate_on_a_cubic_foundation_needs_a_start_with_stiffness(dg2d):
    plate = MEMBRANE.replace("poisson", "plate").replace("dirichlet", "free")
    settings = "mesh.element=triangle", "source.u=8 - u^3"
    assert "another [initial]" in dg2d.refuses(plate, *settings, status=1)
    assert dg2d.run(plate, *settings, "initial.u=1")["probes"]["a"]["u"] == approx(2, rel=1e-7)
