"""What a stored state keeps when the coefficients change."""

import numpy as np
import pytest
from pytest import approx

# It is at rest: u is uniform, and c q is free of divergence if c depends on y alone.
WAVE = """
[mesh]
shape = rectangle
cells = 2, 2
element = quad
[equations]
name = wave
[exact]
u = 1
qx = 3
[boundary *]
type = periodic
[time]
end = 1
steps = 3
dt = 0.001
"""
STATE = ("initial.u=1", "initial.qx=3")
GAS = """
[mesh]
shape = rectangle
cells = 2, 2
[equations]
name = euler
[exact]
u = 0.5
p = 3
[boundary *]
type = periodic
[time]
end = 1
steps = 1
"""
STREAM = ("initial.rho=2", "initial.u=0.5", "initial.p=3")
LAYERS = "y < 0.5 ? 4 : 1"


def worst(summary):
    return max(error["linf"] for error in summary["errors"].values())


@pytest.mark.parametrize("was, now, scheme, ranks", [
    (LAYERS, "y < 0.5 ? 2 : 5", "bdf2", 1), (LAYERS, "2", "lsrk4", 2), ("2", LAYERS, "esdirk3", 1)])
def test_a_wave_keeps_q(dg2d, was, now, scheme, ranks):
    dg2d.run(WAVE, *STATE, f"equations.speed={was}", f"time.scheme={scheme}")
    later = (f"equations.speed={now}", f"time.scheme={scheme}", "time.steps=6")
    assert worst(dg2d.run(WAVE, *later, "initial.file=out/checkpoint.h5", out="new",
                          ranks=ranks)) < 1e-10
    assert worst(dg2d.run(WAVE, *STATE, *later, "--restart", ranks=ranks)) < 1e-10


def test_the_new_speed_may_jump_within_the_old_cells(dg2d):
    dg2d.run(WAVE, *STATE, f"equations.speed={LAYERS}")
    start = ("initial.file=out/checkpoint.h5", "mesh.cells=2,3")
    assert worst(dg2d.run(WAVE, *start, "equations.speed=y < 1/3 ? 1 : 7", out="new")) < 1e-10
    assert "above zero" in dg2d.refuses(WAVE, *start, "equations.speed=y - 0.5")
    assert "are u, wx, wy, and those of 'euler'" in dg2d.refuses(GAS, *start)


def test_a_gas_keeps_its_energy_and_earlier_frames_warn(dg2d):
    def sample(frame, pressure):
        done = dg2d.call("sample", f"out/solution-{frame:04}.vtu", "--grid", "1,1", "--field", "p",
                         "--field", "hypot(u,v)", "-o", "s.csv")
        row = np.genfromtxt(dg2d.folder / "s.csv", delimiter=",", names=True)
        assert row.item() == approx((0.5, 0.5, pressure, 0.5, 1))
        return done.stderr

    dg2d.run(GAS, *STREAM, "output.every=0.001")
    other = ("equations.gamma=1.2", "equations.gas-constant=2", "exact.p=3*0.2/0.4")
    assert worst(dg2d.run(GAS, *other, "initial.file=out/checkpoint.h5", out="new")) < 1e-12
    assert worst(dg2d.run(GAS, *STREAM, *other, "output.every=0.001", "time.steps=2",
                          "--restart")) < 1e-12
    said = sample(0, 3)
    assert "other coefficients" in said and "mach" in said and "temperature" in said
    assert "vorticity" not in said and sample(2, 1.5) == ""
