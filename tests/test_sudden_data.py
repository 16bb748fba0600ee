"""Automatic steps under boundaries that change suddenly, and sources that are narrow."""

import math

import pytest

BURGERS = """
#include "dg2d/app.h"
static void flux(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) f[i] = at->u[i] * at->u[i] / 2, f[n + i] = 0;
}
static void speed(const dg2d_points *at, double *s) {
    DG2D_EACH_POINT (at) s[i] = fabs(at->u[i] * at->normal[i]);
}
void value(const dg2d_points *at, double *u) {
    DG2D_EACH_POINT (at) u[i] = at->bcs[i];
}
void inflow(const dg2d_points *at, double *f) {
    DG2D_EACH_POINT (at) f[i] = at->bcs[i] * at->bcs[i] / 2 * at->normal[i];
}
const dg2d_app dg2d_module = {.version = DG2D_APP_VERSION, .name = "inlet", .nc = 1,
    .conserved = (const char *const[]){"u", NULL}, .finvv = flux, .speed = speed, BOUNDARY,
    .bcm = (const dg2d_boundary_type[]){
        {.name = "given", .bcs = (const dg2d_key[]){{.name = "u"}, {0}}}, {0}}};
"""
INLET = """
[mesh]
shape = rectangle
cells = 24, 1
element = quad
[equations]
module = inlet.c
[boundary left]
type = given
[boundary right]
type = given
[boundary bottom]
type = periodic
[time]
end = 2.1
[integral total]
expression = u
"""

# A closed box of gas, whose floor is heated at once.
BOX = """
[mesh]
shape = rectangle
cells = 1, 10
element = quad
map-y = (y + 4*y^2)/10
[equations]
name = navier-stokes
viscosity = 0.002
[initial]
rho = 1
p = 1
[boundary bottom]
type = wall
temperature = t > 0.01 ? 6 : 1
[boundary top]
type = slip-wall
[boundary left]
type = periodic
[time]
end = 0.02
[integral mass]
expression = rho
"""

PLATE = """
[mesh]
shape = rectangle
cells = 12, 12
element = quad
[equations]
name = convection-diffusion
diffusivity = 1e-7
[boundary top]
type = neumann
[boundary *]
type = neumann
[time]
end = 80
[integral heat]
expression = u
[probe middle]
at = 0.52, 0.43
"""
WIDTH = 0.04
SPOT = f"source.u=exp(-((x - t + 40.3)^2 + (y - 0.43)^2)/{WIDTH}^2)"


@pytest.mark.parametrize("scheme, boundary, u", [
    ("lsrk4", ".outside = value", "4*(t > 2)"), ("multirate", ".outside = value", "4*(t > 2)"),
    ("ssprk3", ".outside = value", "4*(t > 2)"), ("lsrk4", ".finvb = inflow", "4*(t > 2)")])
def test_an_inlet_opens_on_a_fluid_at_rest(dg2d, scheme, boundary, u):
    """The flux u^2/2 enters for a time of 0.1."""
    (dg2d.folder / "inlet.c").write_text(f"#define BOUNDARY {boundary}\n{BURGERS}")
    result = dg2d.run(INLET, f"time.scheme={scheme}", f"boundary left.u={u}")
    assert result["integrals"]["total"] == pytest.approx(0.8, rel=5e-3)
    assert result["range"]["u"]["max"] < 8


@pytest.mark.parametrize("scheme", ["lsrk4", "multirate"])
def test_a_wall_turns_hot(dg2d, scheme):
    whole = dg2d.run(BOX, f"time.scheme={scheme}", out="whole")
    assert whole["integrals"]["mass"] == pytest.approx(0.5, rel=1e-12)
    dg2d.run(BOX, f"time.scheme={scheme}", f"time.steps={whole['steps'] // 2}", ranks=2)
    resumed = dg2d.run(BOX, f"time.scheme={scheme}", "--restart")
    assert (resumed["steps"], resumed["range"]) == (whole["steps"], whole["range"])


@pytest.mark.parametrize("scheme", ["lsrk4", "esdirk4"])
def test_a_narrow_source_crosses_a_plate(dg2d, scheme):
    result = dg2d.run(PLATE, SPOT, f"time.scheme={scheme}")
    assert result["integrals"]["heat"] == pytest.approx(math.pi * WIDTH**2, rel=2e-3)
    assert result["probes"]["middle"]["u"] == pytest.approx(math.sqrt(math.pi) * WIDTH, rel=0.05)


def test_the_scan_does_not_depend_on_the_ranks(dg2d):
    one, three = dg2d.run(PLATE, SPOT, out="one"), dg2d.run(PLATE, SPOT, ranks=3)
    assert (one["steps"], one["range"]) == (three["steps"], three["range"])


def test_multirate_is_not_suggested_if_it_would_take_the_fewest_steps(dg2d):
    """Its 100 steps have at least five stages each, so lsrk4 with under 150 loses too little."""
    done = dg2d.call(*dg2d.words(
        PLATE, "mesh.map-x=(x + 9*x^3)/10", "equations.diffusivity=4e-8", "source.u=sin(t/1000)",
        "time.end=1000", "output.picture=off"))
    assert 100 < dg2d.summary()["steps"] < 150
    assert "less work" not in done.stdout + done.stderr
