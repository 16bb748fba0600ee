"""dx(), dy() and the normal in integrals, and errors in the history."""

import numpy as np
import pytest
from pytest import approx
from results_cases import RAMP, table

# Half a ring with radii from 1 to 2, and a gas that hardly has time to move.
ARCH = """
[constants]
dx = 3
mach = 5
[mesh]
shape = rectangle
cells = 2, 16
geometry-order = 4
map-x = (1 + x)*cos(pi*y)
map-y = (1 + x)*sin(pi*y)
[equations]
name = euler
[discretization]
order = 4
[initial]
rho = 2 + x/4
u = -y^2
v = x
p = 10 + 2*y
[boundary *]
type = slip-wall
[time]
end = 1e-12
[integral slope]
expression = dx*dy(p) + dx(rho)
[integral curl]
expression = abs(dx(v) - dy(u) - vorticity)
[integral second]
expression = dy(vorticity)
[integral lift]
expression = ny
boundary = left
[integral inside]
expression = dx(mach) + dy(temperature)
[integral round]
expression = sqrt((u^2 + v^2)*rho/(1.4*p))*nx + temperature*ny
boundary = left, right, top, bottom
"""


@pytest.mark.core
@pytest.mark.parametrize("ranks, element", [(1, "triangle"), (3, "quad")])
def test_derivatives_and_normals_on_curved_cells(dg2d, ranks, element):
    found = dg2d.run(ARCH, f"mesh.element={element}", ranks=ranks)["integrals"]
    area = 1.5 * np.pi
    assert found["slope"] == approx(6.25 * area, rel=1e-5)
    assert found["curl"] < 1e-6
    assert found["second"] == approx(2 * area, rel=1e-2)
    assert found["lift"] == approx(-2, rel=1e-12)
    assert found["inside"] == approx(found["round"], rel=1e-4)  # Gauss's theorem


def test_a_constant_hides_the_normal_and_says_so(dg2d):
    found = dg2d.run(RAMP, "constants.nx=7", "integral a.expression=nx + ny*dy(u)",
                     "integral a.boundary=top", "integral b.expression=nx")
    assert found["integrals"] == approx({"a": 9, "b": 7})
    assert len(found["warnings"]) == 1 and "not the normal" in found["warnings"][0]


def test_mistakes_have_their_line(dg2d):
    wrong = {"dx(uu)": "did you mean 'u'", "dx(2*u)": "the name of one field",
             "dxx(u)": "did you mean 'dx'", "nx": "names no boundary",
             "dy(ramp)": "none of the fields u"}
    config = RAMP + "".join(f"[integral i{k}]\nexpression = {text}\n"
                            for k, text in enumerate(wrong)) + "[exact]\nu = dx(u)\n"
    said = dg2d.refuses(config).splitlines()
    for k, message in enumerate([*wrong.values(), "derivatives are for integrals"]):
        place = f"case.ini:{RAMP.count(chr(10)) + 2 * k + 2}:"
        assert any(place in line and message in line for line in said), (place, said)


def test_errors_join_an_older_history(dg2d):
    settings = ("integral a.expression=1", "output.history-steps=5")
    dg2d.run(RAMP, *settings, "time.end=0.1")
    found = dg2d.run(RAMP, *settings, "exact.u=ramp + t*x", "--restart", ranks=2)
    history = table(dg2d.folder / "out/history.csv")
    assert list(history)[2:] == ["residual", "integral.a", "error.u.l2", "error.u.linf"]
    assert history["error.u.l2"] == approx(
        np.array([np.nan, np.nan, np.nan, 0.15, 0.2]) / np.sqrt(3), nan_ok=True)
    assert found["errors"]["u"] == {name: history[f"error.u.{name}"][-1] for name in ("l2", "linf")}
