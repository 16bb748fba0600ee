"""Symmetry planes, heated walls, their surface files, and free streams in SI units."""

import math

import numpy as np
import pytest
from pytest import approx

from results_cases import table

# Half of Poiseuille's flow, along s. The wall is at n = 1.
SLANTED = """
[constants]
s = 0.8*x + 0.6*y
n = 0.8*y - 0.6*x
U = 1 - n^2
[mesh]
shape = rectangle
cells = 3, 2
map-x = 0.8*x - 0.6*y
map-y = 0.6*x + 0.8*y
[equations]
name = incompressible
viscosity = 0.1
[discretization]
order = 2
[boundary left]
type = velocity
u = 0.8*U
v = 0.6*U
[boundary right]
type = outflow
[boundary top]
type = wall
[boundary bottom]
type = symmetry
[exact]
u = 0.8*U
v = 0.6*U
p = 0.2*(1 - s)
[forces wall]
boundary = top
"""
# A quarter of the ring between the radii 1 and 2.
RING = """
[constants]
r = sqrt(x^2 + y^2)
[mesh]
shape = rectangle
x = 1, 2
y = 0, pi/2
cells = 3, 4
element = quad
map-x = x*cos(y)
map-y = x*sin(y)
"""
# Without friction outside, the fluid turns with the inner wall like a solid.
SPINNING = RING + """
[equations]
name = incompressible
viscosity = 1
[boundary left]
type = wall
u = -y
v = x
[boundary right]
type = symmetry
[boundary bottom]
type = periodic
with = top
[exact]
u = -y
v = x
"""
# The conductivity is viscosity cp / prandtl = 0.5.
HEATED = RING + """
[equations]
name = navier-stokes
viscosity = 0.1
prandtl = 0.7
[initial]
rho = 1
p = 1
[boundary left]
type = wall
heat-flux = 0.1
[boundary right]
type = wall
temperature = 1
[boundary bottom, top]
type = symmetry
[forces inner]
boundary = left
[forces outer]
boundary = right
"""
BLOB = """
[mesh]
shape = rectangle
y = -1, 1
cells = 3, 6
element = quad
[equations]
name = euler
[initial]
rho = 1 + 0.2*exp(-4*y^2)
u = 0.3*sin(pi*x)*cos(y)
v = 0.2*sin(pi*y)*x
p = 1 + 0.1*x*cos(2*y)
[boundary *]
type = slip-wall
[time]
end = 0.1
dt = 0.001
[probe near]
at = 0.4, 0.05
"""
COUETTE = """
[mesh]
shape = rectangle
y = 0, 1e-5
x = 0, 1e-5
cells = 1, 4
[equations]
name = navier-stokes
gas-constant = 287
viscosity = 1.8e-5
[initial]
rho = 1.2
p = 1e5
[boundary top]
type = wall
u = 100
temperature = 300
[boundary bottom]
type = wall
[boundary left]
type = periodic
[forces lid]
boundary = top
pressure = 0
[forces floor]
boundary = bottom
pressure = 0
density = 1.2
speed = 100
"""
CYLINDER = """
[mesh]
shape = trefftz
cells = 10, 4
element = quad
center = 0, 0
exponent = 1
radius = 5
[equations]
name = navier-stokes
sutherland = 273.15/T, 110.4/T
[constants]
T = 250*1.4*0.3^2
[discretization]
order = 2
[freestream]
mach = 0.3
alpha = 10
reynolds = 10
[boundary wall]
type = wall
temperature = 300/T
[boundary far]
type = farfield
[forces body]
boundary = wall
"""
IN_SI = ("constants.T=1", "equations.gas-constant=287.05", "freestream.temperature=250",
         "freestream.pressure=5e4")


@pytest.mark.parametrize("space", ["dg", "c0"])
def test_a_slanted_symmetry_plane(dg2d, space):
    summary = dg2d.run(SLANTED, f"discretization.space={space}")
    assert max(error["linf"] for error in summary["errors"].values()) < 1e-7
    wall = table(dg2d.folder / "out/wall-surface.csv")
    assert wall["y_plus"] == approx(0.5 / 2 * math.sqrt(0.2) / 0.1, rel=1e-6)


@pytest.mark.parametrize("space", ["dg", "c0"])
def test_a_curved_symmetry_boundary_has_no_shear_stress(dg2d, space):
    errors = dg2d.run(SPINNING, f"discretization.space={space}", "mesh.geometry-order=4")["errors"]
    assert errors["u"]["linf"] < 1e-3 and errors["v"]["linf"] < 1e-3


@pytest.mark.parametrize("gas, tolerance", [
    ((), 1e-12), (("equations.name=navier-stokes", "equations.viscosity=0.01"), 1e-5)],
    ids=["euler", "navier-stokes"])
def test_half_a_gas_flow_is_like_the_whole(dg2d, gas, tolerance):
    whole = dg2d.run(BLOB, *gas)["probes"]["near"]
    half = dg2d.run(BLOB, *gas, "mesh.y=0,1", "mesh.cells=3,3", "boundary bottom.type=symmetry")
    for name in ("rho", "u", "v", "p"):
        assert half["probes"]["near"][name] == approx(whole[name], abs=tolerance)


def test_heat_goes_through_a_ring(dg2d):
    dg2d.run(HEATED, ranks=2)
    inner, outer = (table(dg2d.folder / f"out/{name}-surface.csv") for name in ("inner", "outer"))
    assert inner["heat_flux"] == approx(0.1, rel=1e-12) and outer["temperature"] == approx(1)
    assert inner["temperature"] == approx(1 + 0.2 * math.log(2), abs=1e-4)
    assert outer["heat_flux"] == approx(-0.05, rel=1e-3)
    assert outer["weight"] @ outer["heat_flux"] == approx(-0.1 * inner["weight"].sum(), rel=1e-7)


@pytest.mark.parametrize("scheme", ["lsrk4", "esdirk3"])
def test_a_closed_gas_gains_the_heat_that_it_is_given(dg2d, scheme):
    summary = dg2d.run(BLOB, "equations.name=navier-stokes", "equations.viscosity=0.01",
                       "initial.rho=1", "initial.u=0", "initial.v=0", "initial.p=1",
                       "boundary top.type=wall", "boundary top.heat-flux=4*x*t",
                       "integral energy.expression=rhoe", "time.end=0.01", f"time.scheme={scheme}")
    assert summary["integrals"]["energy"] - 2 / 0.4 == approx(0.01**2, rel=1e-5)


def test_a_wall_takes_a_temperature_or_a_heat_flux(dg2d):
    assert "not both" in dg2d.refuses(HEATED, "boundary left.temperature=1")


def test_a_sliding_lid_takes_away_the_heat_of_its_friction(dg2d):
    summary = dg2d.run(COUETTE)
    lid, floor = (table(dg2d.folder / f"out/{name}-surface.csv") for name in ("lid", "floor"))
    stress, recovery = 1.8e-5 * 100 / 1e-5, 300 + 0.72 * 100**2 / (2 * 3.5 * 287)
    assert lid["heat_flux"] == approx(-stress * 100, rel=1e-4) and not floor["heat_flux"].any()
    assert floor["temperature"] == approx(recovery, rel=1e-6)
    rho = floor["cp"] * 0.6 * 100**2 / (287 * recovery)
    assert floor["y_plus"] == approx(1e-5 / 4 / 3 * np.sqrt(stress * rho) / 1.8e-5, rel=1e-4)
    speed, density = summary["warnings"]
    assert "[forces lid]" in speed and "100: give `speed`" in speed and "1.2: give" in density


def test_a_free_stream_in_si_units_is_like_its_twin(dg2d):
    twin, si = dg2d.run(CYLINDER, out="twin"), dg2d.run(CYLINDER, *IN_SI)
    assert si["warnings"] == [] and abs(si["steps"] - twin["steps"]) <= 1
    for name in ("cd", "cl", "cd_viscous"):
        assert si["forces"]["body"][name] == approx(twin["forces"]["body"][name], abs=1e-7)
    assert si["forces"]["body"]["fx"] == approx(twin["forces"]["body"]["fx"] * 1.4 * 5e4 * 0.3**2)
    walls = [table(dg2d.folder / out / "body-surface.csv") for out in ("twin", "out")]
    assert walls[0]["y_plus"] == approx(walls[1]["y_plus"], rel=1e-5)
    warm = dg2d.run(CYLINDER, *IN_SI, "initial.file=twin/checkpoint.h5")
    assert warm["steps"] <= 2


def test_kelvins_without_a_gas_constant(dg2d):
    words = dg2d.words(CYLINDER, "constants.T=1", "freestream.temperature=250", "--check")
    done = dg2d.call(*words)
    assert done.returncode == 0 and "287.05" in done.stderr
