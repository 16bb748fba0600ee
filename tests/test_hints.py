"""Warnings and hints that name the true cause."""

import math

import pytest
from pytest import approx
from results_cases import table


CHANNEL = """
[mesh]
shape = rectangle
cells = 2, 2
[equations]
name = navier-stokes
viscosity = 0.1
[freestream]
mach = 0.2
temperature = 3
pressure = 10
[boundary *]
type = wall
[forces floor]
boundary = bottom
[time]
steps = 1
"""
# Couette flow, whose stress is the viscosity.
SHEAR = """
[mesh]
shape = rectangle
cells = 2, 2
map-y = (y + 3*y^2)/4
geometry-order = 2
[equations]
name = stokes
viscosity = 0.1
[discretization]
order = 3
[boundary *]
type = velocity
u = y
[forces floor]
boundary = bottom
"""


def test_a_constant_that_hides_a_derived_field(dg2d):
    found = dg2d.run(CHANNEL, "constants.temperature=7", "integral a.expression=temperature",
                     "integral b.expression=dx(temperature)", "source.rhoe=0*temperature")
    assert found["integrals"]["a"] == approx(7)
    assert sum("'temperature' is the constant" in text for text in found["warnings"]) == 2


@pytest.mark.parametrize("strength, ranks, warnings", [("x > 1000", 1, 1), ("x + y > 1.8", 2, 0)])
def test_a_sponge_outside_the_mesh(dg2d, strength, ranks, warnings):
    found = dg2d.run(CHANNEL, f"sponge.strength={strength}", ranks=ranks)
    assert sum("[sponge] has no effect" in text for text in found["warnings"]) == warnings


def test_a_mistake_in_the_free_stream_is_one_mistake(dg2d):
    said = dg2d.refuses(CHANNEL.replace("pressure", "presure"))
    assert len(said.splitlines()) == 1 and "did you mean 'pressure'" in said


def test_hints(dg2d):
    wrong = {"integral a.expression=dx(T)": "did you mean 'temperature'?",
             "integral b.expression=2*T": "did you mean 'temperature'?",
             "integral c.expression=z": "unknown name 'z'",
             "integral d.expression=x > 0 and y > 0": "write &&",
             "integral e.expression=x > 0 OR y > 0": "|| for 'or'",
             "integral f.expression=not x > 0": "(...) == 0",
             "sponge.strength=ny < 0": "along a boundary has the normal",
             "boundary *.heat-flux=5*(3 - T)": "not on the solution's temperature",
             "initial.rho=p": "not on the solution's p"}
    said = dg2d.refuses(CHANNEL, *wrong).splitlines()
    for setting, hint in wrong.items():
        line, = (line for line in said if setting.split("=")[0] in line)
        assert hint in line and ("did you mean" in line) == ("did you mean" in hint)


@pytest.mark.parametrize("element", ["quad", "triangle"])
def test_y_plus_has_the_height_of_a_stretched_cell(dg2d, element):
    dg2d.run(SHEAR, f"mesh.element={element}")
    height = (0.5 + 3 * 0.5**2) / 4
    assert table(dg2d.folder / "out/floor-surface.csv")["y_plus"] == approx(
        height / 3 * math.sqrt(0.1) / 0.1, rel=1e-5)
