"""Sources that use the solution, and sponges."""

import csv
import math

import numpy as np
import pytest
from conftest import ROOT

CONFIGS = ROOT / "configs"

SQUARE = """
[mesh]
shape = rectangle
cells = 3, 3
map-y = (y + y^2)/2
[equations]
name = poisson
[boundary *]
type = neumann
[probe a]
at = 0.5, 0.5
"""

# Nothing moves, so each point follows du/dt = S.
KINETICS = """
[mesh]
shape = rectangle
cells = 1, 1
[equations]
name = convection-diffusion
[discretization]
order = 1
[boundary *]
type = outflow
[time]
end = 1
[probe a]
at = 0.3, 0.4
"""

SEALED_GAS = """
[mesh]
shape = rectangle
cells = 3, 3
map-y = (y + y^2)/2
[equations]
name = navier-stokes
viscosity = 0.05
[initial]
rho = 1
p = 1
[source]
rhov = -rho
rhoe = -rho*v
[boundary *]
type = wall
[probe a]
at = 0.5, 0.5
"""

SPECIES = """
#include "dg2d/app.h"
static void fvisv(const dg2d_points *at, double *f) {
    for (int k = 0; k < 4 * at->n; k++) f[k] = -at->q[k];
}
static void fvisb(const dg2d_points *at, double *f) {
    for (int k = 0; k < 2 * at->n; k++) f[k] = 0;
}
const dg2d_app dg2d_module = {
    .version = DG2D_APP_VERSION, .name = "species", .nc = 2, .flags = DG2D_LINEAR | DG2D_CONTINUOUS,
    .conserved = (const char *const[]){"a", "b", NULL}, .fvisv = fvisv, .fvisb = fvisb,
    .bcm = (const dg2d_boundary_type[]){{.name = "neumann"}, {0}}};
"""

BRINKMAN = """
[mesh]
shape = rectangle
cells = 2, 6
y = -1, 1
[equations]
name = stokes
viscosity = 1
[exact]
u = 1 - cosh(3*y)/cosh(3)
[boundary left]
type = periodic
with = right
[boundary *]
type = wall
"""


@pytest.mark.parametrize("scheme, settings, exact", [
    ("lsrk4", ("source.u=1e3*u*(1-u)", "initial.u=1e-6", "time.end=0.014"),
     1 / (1 + (1e6 - 1) * math.exp(-14))),
    ("multirate", ("source.u=-1e3*u*abs(u)", "initial.u=5"), 5 / 5001),
    ("esdirk3", ("source.u=-1e4*(u-cos(t))-sin(t)", "initial.u=2"), math.cos(1)),
    ("rk4", ("source.u=-(0.5<t<0.501)*1e3*u", "initial.u=1"), math.exp(-1)),
    ("lsrk4", ("source.u=1e-9-1e9*u^2",), 1e-9 * math.tanh(1)),
    ("multirate", ("sponge.strength=3*t^2", "sponge.u=2"), 2 - 2 / math.e)])
def test_kinetics(dg2d, scheme, settings, exact):
    found = dg2d.run(KINETICS, f"time.scheme={scheme}", *settings)["probes"]["a"]["u"]
    assert found == pytest.approx(exact, rel=3e-4)


@pytest.mark.parametrize("space", ["dg", "c0"])
def test_bratu(dg2d, space):
    """The lower branch at lambda = 6 has the peak 0.797109."""
    summary = dg2d.run(SQUARE, "mesh.cells=8,8", "mesh.map-y=", "boundary *.type=dirichlet",
                       "source.u=6*exp(u)", f"discretization.space={space}")
    assert summary["probes"]["a"]["u"] == pytest.approx(0.797109, abs=1e-4)


@pytest.mark.parametrize("settings, level", [
    (("source.u=2-u",), 2), (("source.u=1-u^8",), 1), (("source.u=1-max(u-5,0)^2",), 6),
    (("source.u=-max(u-5,0)^2", "initial.u=y^2"), 1 / 3)])
def test_a_source_fixes_the_level_where_it_acts(dg2d, settings, level):
    assert dg2d.run(SQUARE, *settings)["probes"]["a"]["u"] == pytest.approx(level, rel=1e-6)


def test_a_total_is_let_go_once_a_source_changes_it(dg2d):
    """The sink is idle at first. In the end it must be idle again, as nothing else adds up."""
    summary = dg2d.run(SQUARE, "source.u=10*cos(pi*x)-max(u-0.3,0)")
    assert summary["range"]["u"]["max"] == pytest.approx(0.3, abs=0.03)


def test_a_sealed_gas_keeps_its_energy_with_the_potential_one(dg2d):
    """It settles at one temperature T: 2.5 T + T - 1/(exp(1/T) - 1) is the first 2.5 + 0.5."""
    found = dg2d.run(SEALED_GAS, ranks=2)["probes"]["a"]["temperature"]
    assert 3.5 * found - 1 / math.expm1(1 / found) == pytest.approx(3, abs=1e-4)


@pytest.mark.parametrize("space, rate, a", [("dg", "a^2-2*b+3", 1), ("c0", "a", 0)])
def test_species_keep_their_sum(dg2d, space, rate, a):
    (dg2d.folder / "species.c").write_text(SPECIES)
    found = dg2d.run(SQUARE, "equations.name=", "equations.module=species.c", "initial.a=6*y",
                     f"source.a=-({rate})", f"source.b={rate}", f"discretization.space={space}")
    assert found["probes"]["a"] == pytest.approx({"a": a, "b": 3 - a}, abs=1e-6)


@pytest.mark.parametrize("settings, linear", [
    (("source.u=9*(1-u)",), True), (("sponge.strength=9", "sponge.u=1"), True),
    (("source.u=9*(1-speed)", "initial.u=0.1", "discretization.space=c0"), False)])
def test_flow_through_a_porous_channel(dg2d, settings, linear):
    summary = dg2d.run(BRINKMAN, *settings)
    assert summary["errors"]["u"]["linf"] < 1e-3 and (summary["steps"] == 1) == linear


def test_a_constant_shadows_a_variable(dg2d):
    summary = dg2d.run(KINETICS, "constants.u=2", "source.u=u")
    assert summary["probes"]["a"]["u"] == pytest.approx(2)
    assert "is the constant" in summary["warnings"][0]


def test_mistakes(dg2d):
    said = dg2d.refuses(CONFIGS / "vortex.ini", "source.rhov=-rh0", "source.rhou=vorticity",
                        "sponge.strenght=1")
    for words in ("did you mean 'rho'", "'vorticity' needs the gradient", "did you mean 'strength'",
                  "[sponge] needs the key 'p'"):
        assert words in said
    assert "must not be negative" in dg2d.refuses(KINETICS, "sponge.strength=x-0.5")
    assert "no time derivative" in dg2d.refuses(CONFIGS / "plate.ini", "sponge.strength=1")
    assert "no boundary is open" in dg2d.refuses(BRINKMAN, "source.p=u")


def test_ranks_and_restarts_change_no_bit(dg2d):
    case = (CONFIGS / "sponge.ini", "mesh.cells=12,4", "constants.start=0", "time.scheme=multirate",
            "source.rhou=-0.1*mach*sin(t)", "source.rhoe=-0.1*u*mach*sin(t)", "output.vtk=off")
    whole = dg2d.run(*case, "time.steps=30", out="whole")
    dg2d.run(*case, "time.steps=13")
    assert dg2d.run(*case, "time.steps=30", "--restart", ranks=2)["probes"] == whole["probes"]


def test_a_sponge_lets_a_vortex_leave(dg2d):
    p0 = 1 / (1.4 * 0.3**2)
    dip = p0 * (1 - (1 - 0.2 * (0.3 * 0.2)**2 * math.e)**3.5)

    def echo(*settings):
        dg2d.run(CONFIGS / "sponge.ini", "output.vtk=off", *settings)
        with open(dg2d.folder / "out/history.csv") as file:
            return max(abs(float(row[f"probe.{name}.p"]) - p0) / dip for row in csv.DictReader(file)
                       if float(row["time"]) > 4 for name in ("beside", "behind"))

    assert echo() < 0.01
    assert echo("sponge.strength=", "mesh.x=-5,5", "mesh.cells=10,12", "time.end=12") > 0.05


def test_fishers_wave_converges(dg2d):
    coarse, fine = (dg2d.run(CONFIGS / "fisher.ini", f"mesh.cells={10 * k},{2 * k}")
                    ["errors"]["u"]["l2"] for k in (1, 2))
    assert fine < 1e-3 and math.log2(coarse / fine) > 3.5


def test_a_warm_bubble_starts_to_rise(dg2d):
    """At first dv/dt is the part of the buoyancy that is free of divergence: in a box, k^2 over
    k^2 + l^2 of its mode cos(k x) sin(l y). That leaves out the 8% by which the density varies."""
    x = (np.arange(200) + 0.5) * 5
    r = np.hypot(x[:, None] - 500, x - 350)
    buoyancy = 9.81 / 300 * 0.25 * (1 + np.cos(np.pi * np.minimum(r / 250, 1)))
    k = np.arange(1, 60) * np.pi / 1000
    modes = np.cos(np.outer(k, x)) @ buoyancy @ np.sin(np.outer(x, k)) * 4 / x.size**2
    rise = np.cos(500 * k) @ (modes * k[:, None]**2 / (k[:, None]**2 + k**2)) @ np.sin(350 * k)
    summary = dg2d.run(CONFIGS / "warm-bubble.ini", "mesh.cells=7,7", "time.end=20")
    assert summary["probes"]["centre"]["v"] == pytest.approx(20 * rise, rel=0.04)
    with open(dg2d.folder / "out/history.csv") as file:
        first = float(next(csv.DictReader(file))["integral.energy"])
    assert summary["integrals"]["energy"] == pytest.approx(first, rel=1e-12)


def test_heated_cavity(dg2d):
    """Le Quere et al. (2005)."""
    summary = dg2d.run(CONFIGS / "heated-cavity.ini")
    assert summary["integrals"] == pytest.approx({"nusselt": 8.85978, "pressure": 0.856338},
                                                 rel=1e-3)


@pytest.mark.parametrize("space", ["dg", "c0"])
def test_boussinesq_cavity(dg2d, space):
    """De Vahl Davis (1983), at a Rayleigh number of 1e5."""
    summary = dg2d.run(CONFIGS / "modules/boussinesq.ini", f"discretization.space={space}")
    probes, kappa = summary["probes"], 1 / math.sqrt(0.71e5)
    assert summary["integrals"]["nusselt"] == pytest.approx(4.519, rel=0.003)
    assert (probes["across"]["u"] / kappa, probes["up"]["v"] / kappa) == pytest.approx(
        (34.73, 68.59), rel=0.015)


def test_an_insulated_cavity_keeps_its_heat(dg2d):
    summary = dg2d.run(CONFIGS / "modules/boussinesq.ini", "mesh.cells=4,4",
                       "constants.rayleigh=1e3",
                       "boundary left.temperature=", "boundary right.temperature=",
                       "initial.temperature=3*y^2")
    assert summary["probes"]["up"]["temperature"] == pytest.approx(1, abs=1e-5)
