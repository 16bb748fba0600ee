"""Waves in media whose speed varies and jumps."""

import pytest
from conftest import ROOT

MAXWELL = ROOT / "configs/modules/maxwell.ini"
FIELDS = "u = U\nqx = Qx\nqy = Qy\n"
# A plane wave of frequency 2 meets the speed 1/2 at x = 0. Its wave vector is (a, 1), then (b, 1).
REFRACTION = f"""
[constants]
a = sqrt(3)
b = sqrt(15)
r = (a - b/4)/(a + b/4)
incident = cos(y + a*x - 2*t)
reflected = r*cos(y - a*x - 2*t)
U = x < 0 ? incident + reflected : (1 + r)*cos(y + b*x - 2*t)
Qx = x < 0 ? a/2*(incident - reflected) : b/4*U
Qy = x < 0 ? U/2 : U/4
[mesh]
shape = rectangle
x = -1, 1
cells = 8, 3
[equations]
name = wave
speed = x < 0 ? 1 : 0.5
[initial]
{FIELDS}
[exact]
{FIELDS}
[boundary *]
type = farfield
{FIELDS}
[time]
end = 1
"""
# Sources hold it steady, and damp all else.
SMOOTH = f"""
[constants]
c = 1 + x*y
U = sin(x + 2*y)
Qx = x*y
Qy = cos(x)
[mesh]
shape = rectangle
cells = 4, 4
[equations]
name = wave
speed = c
[source]
u = y*Qx + c*y + x*Qy + U - u
qx = c*cos(x + 2*y) + Qx - qx
qy = 2*c*cos(x + 2*y) + Qy - qy
[exact]
{FIELDS}
[boundary *]
type = farfield
{FIELDS}
"""


def worst(summary):
    return max(error["l2"] for error in summary["errors"].values())


@pytest.mark.parametrize("scheme, ranks", [("lsrk4", 2), ("multirate", 1), ("esdirk4", 1)])
def test_a_wave_is_refracted_at_a_jump(dg2d, scheme, ranks):
    assert worst(dg2d.run(REFRACTION, f"time.scheme={scheme}", ranks=ranks)) < 5e-4


def test_a_smooth_speed_with_sources(dg2d):
    coarse, fine = (worst(dg2d.run(SMOOTH, f"mesh.refine={k}")) for k in (0, 1))
    assert fine < coarse / 2**3.5 and fine < 1e-5


@pytest.mark.parametrize("speed, said", [("1 + t", "not with t"), ("x - 0.5", "above zero")])
def test_a_speed_that_will_not_do(dg2d, speed, said):
    assert said in dg2d.refuses(SMOOTH, f"equations.speed={speed}")


def test_maxwell_meets_fresnels_coefficients(dg2d):
    coarse, fine = (worst(dg2d.run(MAXWELL, f"mesh.refine={k}", "time.end=1")) for k in (0, 1))
    assert fine < coarse / 2**3.5 and fine < 1e-3
