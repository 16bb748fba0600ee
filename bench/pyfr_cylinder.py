"""The start of the flow past a cylinder, on graded and curved meshes, for dg2d and for PyFR."""

import csv
import re
import subprocess
from pathlib import Path

from pyfr_case import PARTS, SCHEME, best_pace, pyfr
from validation import Runner

REYNOLDS, END = 100, 0.5
MESHES = {
    "triangles, curved at the wall": "file = cylinder.geo",
    "an O-grid of curved quads": "shape = trefftz\ncenter = 0, 0\nexponent = 1\nradius = 50\n"
                                 "cells = 24, 20\nelement = quad"}
# At Mach 0.2 diffusion limits the step, and at 0.05 sound does too.
CASES = [(mesh, mach) for mesh in MESHES for mach in (0.2, 0.05)]
GEOMETRY = """
SetFactory("OpenCASCADE");
Circle(1) = {0, 0, 0, 0.5};
Circle(2) = {0, 0, 0, 20};
Curve Loop(1) = {1};
Curve Loop(2) = {2};
Plane Surface(1) = {2, 1};
Physical Curve("wall") = {1};
Physical Curve("far") = {2};
Physical Surface(3) = {1};
Field[1] = MathEval;
Field[1].F = "0.2*sqrt(x^2 + y^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
"""
OURS = """
[mesh]
{mesh}
geometry-order = 3
[equations]
name = navier-stokes
flux = rusanov
[freestream]
mach = {mach}
reynolds = {reynolds}
[initial]
u = 1 - exp(-10*(sqrt(x^2 + y^2) - 0.5))
[boundary wall]
type = wall
[boundary far]
type = farfield
[time]
end = {end}
[output]
history-steps = 1000000
[checkpoint]
enabled = off
[forces cylinder]
boundary = wall
"""
CONFIG = """
[backend]
precision = double
[backend-openmp]
cflags = -mprefer-vector-width=512
[constants]
gamma = 1.4
mu = {viscosity}
Pr = 0.72
[solver]
system = navier-stokes
order = 3
anti-alias = {anti_alias}
[solver-time-integrator]
scheme = rk45
controller = pi
atol = 1e-5
rtol = 1e-5
tstart = 0
tend = {end}
dt = 1e-4
{scheme}
[soln-bcs-wall]
type = no-slp-adia-wall
[soln-bcs-far]
type = char-riem-inv
rho = 1
u = 1
v = 0
p = {pressure}
[soln-ics]
rho = 1
u = 1 - exp(-10*(sqrt(x*x + y*y) - 0.5))
v = 0
p = {pressure}
[soln-plugin-writer]
dt-out = {part}
basedir = .
basename = cylinder-{{n}}
async-timeout = 0
[soln-plugin-fluidforce-wall]
nsteps = 1
quad-deg = 8
file = forces.csv
header = true
"""


def prepare(runner: Runner, mesh: str, mach: float) -> Path:
    """Gives PyFR the mesh, and returns dg2d's config."""
    config, path = runner.folder / "cylinder.ini", runner.folder / "cylinder.msh"
    (runner.folder / "cylinder.geo").write_text(GEOMETRY)
    config.write_text(OURS.format(mesh=MESHES[mesh], mach=mach, reynolds=REYNOLDS, end=END))
    subprocess.run([runner.program, "mesh", config, "-o", path], check=True, capture_output=True)
    # PyFR wants the cubic triangles and quads in a group called fluid.
    head, cells = path.read_text().split("$Elements")
    path.write_text(head.replace("$PhysicalNames\n2\n", '$PhysicalNames\n3\n2 3 "fluid"\n') +
                    "$Elements" + re.sub(r"(?m)^(\d+ (21|36) 2) \d+ \d+", r"\1 3 3", cells))
    pyfr(runner.folder, "import", "cylinder.msh", "cylinder.pyfrm")
    return config


def run(folder: Path, mach: float, anti_aliased: bool) -> tuple[float, float]:
    """Steps under PyFR's error control, which finds the longest stable ones. Returns the drag
    coefficient, and the seconds that all evaluations would take at the pace of the best part."""
    (folder / "pyfr.ini").write_text(CONFIG.format(
        viscosity=1 / REYNOLDS, anti_alias="flux" if anti_aliased else "none",
        end=END, part=END / PARTS, pressure=1 / (1.4 * mach**2), scheme=SCHEME.format(degree=6)))
    (folder / "forces.csv").unlink(missing_ok=True)
    pyfr(folder, "run", "-b", "openmp", "cylinder.pyfrm", "pyfr.ini")
    pace, evaluations = best_pace(folder, "cylinder")
    with open(folder / "forces.csv", newline="") as file:
        last = list(csv.DictReader(file))[-1]
    return 2 * (float(last["px"]) + float(last["vx"])), pace * evaluations
