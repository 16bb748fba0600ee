"""The start of configs/cylinder.ini with the `pyfr` on PATH: a graded, curved mesh."""

import csv
import re
import subprocess
from pathlib import Path

from pyfr_case import loop_so_far, pyfr
from validation import ROOT, Runner

MACH, REYNOLDS, END = 0.2, 100, 0.5
MESH = ("mesh.cells=24,20", "mesh.geometry-order=3")
SETTINGS = (*MESH, f"freestream.mach={MACH}", f"time.end={END}", "time.dt=", "output.every=",
            "output.history-steps=1000000", "checkpoint.enabled=off")
CONFIG = """
[backend]
precision = double
[backend-openmp]
cflags = -mprefer-vector-width=512
n-soa = {block}
[constants]
gamma = 1.4
mu = {viscosity}
Pr = 0.72
[solver]
system = navier-stokes
order = 3
anti-alias = {anti_alias}
[solver-time-integrator]
scheme = {scheme}
controller = pi
atol = 1e-5
rtol = 1e-5
tstart = 0
tend = {end}
dt = 1e-4
[solver-interfaces]
riemann-solver = rusanov
ldg-beta = 0.5
ldg-tau = 0.1
[solver-interfaces-line]
flux-pts = gauss-legendre
[solver-elements-quad]
soln-pts = gauss-legendre
quad-pts = gauss-legendre
quad-deg = 6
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
v = 0.5*exp(-2*((x - 1.5)*(x - 1.5) + y*y))
p = {pressure}
[soln-plugin-writer]
dt-out = {part}
basedir = .
basename = cylinder-{{n}}
async-timeout = 0
[soln-plugin-fluidforce-wall]
nsteps = 10
quad-deg = 8
file = forces.csv
header = true
"""
PARTS = 8


def import_mesh(runner: Runner) -> None:
    subprocess.run([runner.program, "mesh", ROOT / "configs" / "cylinder.ini", "-o", "cylinder.msh",
                    *(word for setting in MESH for word in ("--set", setting))],
                   cwd=runner.folder, check=True, capture_output=True)
    # PyFR wants the cells in a group called fluid.
    path = runner.folder / "cylinder.msh"
    head, cells = path.read_text().split("$Elements")
    path.write_text(head.replace("$PhysicalNames\n2\n", '$PhysicalNames\n3\n2 3 "fluid"\n') +
                    "$Elements" + re.sub(r"(?m)^(\d+ 36 2) \d+ \d+", r"\1 3 3", cells))
    pyfr(runner.folder, "import", "cylinder.msh", "cylinder.pyfrm")


def run(folder: Path, scheme: str, anti_aliased: bool, block: int) -> tuple[float, float]:
    """Steps under PyFR's error control, which finds the longest stable ones. Returns the drag
    coefficient, and the seconds that all evaluations would take at the pace of the best part."""
    (folder / "pyfr.ini").write_text(CONFIG.format(
        block=block, viscosity=1 / REYNOLDS, anti_alias="flux" if anti_aliased else "none",
        scheme=scheme, end=END, part=END / PARTS, pressure=1 / (1.4 * MACH**2)))
    (folder / "forces.csv").unlink(missing_ok=True)
    pyfr(folder, "run", "-b", "openmp", "cylinder.pyfrm", "pyfr.ini")
    marks = [loop_so_far(folder / f"cylinder-{k}.pyfrs") for k in range(1, PARTS + 1)]
    pace = min((ended - began) / (last - first)
               for (began, first), (ended, last) in zip(marks, marks[1:]))
    with open(folder / "forces.csv", newline="") as file:
        last = list(csv.DictReader(file))[-1]
    return 2 * (float(last["px"]) + float(last["vx"])), pace * marks[-1][1]
