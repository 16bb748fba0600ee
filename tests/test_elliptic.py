"""Helmholtz's equation and elasticity."""

import cmath

import pytest
from conftest import ROOT

CONFIGS = ROOT / "configs"
SPACES = ["discretization.space=dg", "discretization.space=c0"]


@pytest.mark.core
@pytest.mark.parametrize("space", SPACES)
def test_a_wave_meets_a_lossy_half_space(dg2d, space):
    omega, epsilon = 5, 0.4 + 0.1j
    root = cmath.sqrt(epsilon)
    reflected, passed = (1 - root) / (1 + root), 2 / (1 + root)
    summary = dg2d.run(f"""
[mesh]
shape = rectangle
x = -1, 1
y = 0, 0.2
cells = 12, 1
[equations]
name = helmholtz
omega = {omega}
epsilon = x > 0 ? {epsilon.real} : 1, x > 0 ? {epsilon.imag} : 0
[discretization]
order = 6
[boundary left]
type = absorbing
wavenumber = {omega}
flux = -2*{omega}*sin({omega}), 2*{omega}*cos({omega})
[boundary right]
type = absorbing
[boundary *]
type = neumann
[probe before]
at = -0.4, 0.1
[probe behind]
at = 0.7, 0.1
""", space, ranks=2)
    exact = {"before": cmath.exp(0.4j * omega) + reflected * cmath.exp(-0.4j * omega),
             "behind": passed * cmath.exp(-0.7j * omega / root)}
    for name, probe in summary["probes"].items():
        assert abs(complex(probe["re"], probe["im"]) - exact[name]) < 1e-5


def test_steel_beam(dg2d):
    summary = dg2d.run(CONFIGS / "beam.ini")
    weight = 7850 * 9.81
    assert summary["probes"]["tip"]["uy"] == pytest.approx(
        -1.5 * weight * 2 ** 4 / (210e9 * 0.1 ** 2), rel=5e-3)
    assert summary["forces"]["clamp"]["fy"] == pytest.approx(-0.2 * weight, rel=1e-6)


@pytest.mark.parametrize("space", SPACES)
def test_kirsch(dg2d, space):
    summary = dg2d.run(CONFIGS / "kirsch.ini", space)
    assert summary["probes"]["top"]["sxx"] == pytest.approx(3e8, rel=2e-3)
    assert all(error["l2"] < 1e-3 * 1e8 for error in summary["errors"].values())


# Without divergence, so that the source does not depend on Poisson's ratio. The shear modulus is 1.
SWIRL = """
[constants]
nu = 0.3
swirl_x = sin(2*x)*cos(2*y)
swirl_y = -cos(2*x)*sin(2*y)
[mesh]
shape = rectangle
cells = 8, 8
[equations]
name = elasticity
young = 2 + 2*nu
poisson = nu
[source]
ux = 8*swirl_x
uy = 8*swirl_y
[exact]
ux = swirl_x
[boundary *]
type = displacement
ux = swirl_x
uy = swirl_y
"""


@pytest.mark.parametrize("order, element, rate", [(1, "triangle", 2), (2, "triangle", 3),
                                                  (2, "quad", 2)])
def test_no_locking(dg2d, order, element, rate):
    settings = f"discretization.order={order}", f"mesh.element={element}"
    coarse, fine = (dg2d.run(SWIRL, *settings, "constants.nu=0.4999", f"mesh.cells={n},{n}")
                    ["errors"]["ux"]["l2"] for n in (8, 16))
    assert coarse / fine > 0.85 * 2 ** rate


def test_elements_that_lock_get_a_warning(dg2d):
    for element, warns in ("quad", True), ("triangle", False):
        done = dg2d.call(*dg2d.words(SWIRL, "constants.nu=0.4999", "discretization.order=1",
                                     f"mesh.element={element}", "output.picture=off"))
        assert done.returncode == 0 and ("too stiff" in done.stderr) == warns


def test_iterations_do_not_grow_with_the_mesh(dg2d):
    coarse, fine = (
        dg2d.run(CONFIGS / "beam.ini", "discretization.order=2", f"mesh.cells={20 * n},{n}",
                 "time.tolerance=1e-6")["work"]["linear_iterations"] for n in (2, 8))
    assert fine <= 1.25 * coarse + 2


@pytest.mark.parametrize("space", SPACES)
def test_a_free_body_neither_moves_nor_turns(dg2d, space):
    config = """
[mesh]
shape = rectangle
x = 1, 3
cells = 4, 3
[equations]
name = elasticity
young = 2e11
poisson = 0.25
plane = stress
[boundary left, right]
type = traction
pressure = 2e8
[boundary *]
type = traction
[exact]
ux = -1e-3*(x - 2)
uy = 0.25e-3*(y - 0.5)
von_mises = 2e8
"""
    errors = dg2d.run(config, space, ranks=2)["errors"]
    assert max(errors["ux"]["l2"], errors["uy"]["l2"]) < 1e-11
    assert errors["von_mises"]["linf"] < 100
    assert "do not balance" in dg2d.refuses(config, space, "source.uy=1e6*(x - 2)")
