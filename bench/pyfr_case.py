"""Runs a Vortex with the `pyfr` on PATH, on one core."""

import configparser
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import h5py
from vortex import VISCOSITY, Vortex

PARTS = 8  # of a run. The best counts; never the first, in which PyFR compiles its kernels.
BELL = "exp((1 - (x - {t})*(x - {t}) - y*y)/2)"
TEMPERATURE = f"(1 - 10*{BELL}*{BELL}/(8*1.4*pi*pi))"
SCHEME = """[solver-interfaces]
riemann-solver = rusanov
ldg-beta = 0.5
ldg-tau = 0.1
[solver-interfaces-line]
flux-pts = gauss-legendre
[solver-elements-tri]
soln-pts = williams-shunn
quad-pts = witherden-vincent
quad-deg = {degree}
[solver-elements-quad]
soln-pts = gauss-legendre
quad-pts = gauss-legendre
quad-deg = {degree}
"""
CONFIG = """
[backend]
precision = double
[backend-openmp]
cflags = -mprefer-vector-width=512
n-soa = {tuning.block}
[constants]
gamma = 1.4
mu = {viscosity}
Pr = 0.72
[solver]
system = {case.equations}
order = {case.order}
anti-alias = {anti_alias}
[solver-time-integrator]
scheme = {tuning.scheme}
controller = none
tstart = 0
tend = {end}
dt = {dt}
{scheme}
[soln-ics]
quad-deg = {error_degree}
quad-pts-tri = witherden-vincent
rho = pow({temperature}, 2.5)
u = 1 - 5*y*{bell}/(2*pi)
v = 5*x*{bell}/(2*pi)
p = pow({temperature}, 3.5)
[soln-plugin-writer]
dt-out = {part}
basedir = .
basename = state-{{n}}
async-timeout = 0
[soln-plugin-integrate]
nsteps = {steps}
file = error.csv
header = true
quad-deg = {error_degree}
quad-pts-tri = witherden-vincent
int-squares = pow(rho - pow({final_temperature}, 2.5), 2)
"""


@dataclass(frozen=True)
class Tuning:
    block: int = 1
    scheme: str = "rk4"


@dataclass
class Result:
    ns: float  # per node and right-hand side, without plugins
    error: float  # of the density, in L2
    megabytes: float


def mesh_text(case: Vortex) -> str:
    """The rectangle of configs/vortex.ini as Gmsh 2.2, with PyFR's names for periodic sides."""
    n = case.cells

    def node(i: int, j: int) -> int:
        return j * (n + 1) + i + 1

    nodes = [f"{node(i, j)} {20 * i / n - 8!r} {20 * j / n - 10!r} 0"
             for j in range(n + 1) for i in range(n + 1)]
    cells: list[tuple[int, ...]] = []  # type, group, nodes
    for k in range(n):
        cells += [(1, 1, node(0, k), node(0, k + 1)), (1, 2, node(n, k), node(n, k + 1)),
                  (1, 3, node(k, 0), node(k + 1, 0)), (1, 4, node(k, n), node(k + 1, n))]
    for j in range(n):
        for i in range(n):
            a, b, c, d = node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)
            cells += [(3, 5, a, b, c, d)] if case.shape == "quad" else [
                (2, 5, a, b, c), (2, 5, a, c, d)]
    names = [f'1 {k + 1} "periodic_{k // 2}_{"lr"[k % 2]}"' for k in range(4)] + ['2 5 "fluid"']
    elements = [" ".join(map(str, (k, kind, 2, group, group, *corners)))
                for k, (kind, group, *corners) in enumerate(cells, 1)]
    sections = {"PhysicalNames": names, "Nodes": nodes, "Elements": elements}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in sections.items())


def pyfr(folder: Path, *words: str) -> float:
    """Returns the peak memory in MB."""
    with open(folder / "pyfr.log", "w") as log:
        process = subprocess.Popen(["pyfr", *words], cwd=folder, stdout=log, stderr=log,
                                   env={**os.environ, "OMP_NUM_THREADS": "1"})
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"pyfr {words[0]} failed:\n{(folder / 'pyfr.log').read_text()}")
    return usage.ru_maxrss * 1024 / 1e6


def loop_so_far(path: Path) -> tuple[float, int]:
    """The seconds outside plugins, and the right-hand sides."""
    stats = configparser.ConfigParser()
    with h5py.File(path) as file:
        stats.read_string(file["stats"][()].decode())
    loop = stats["solver-time-integrator"]
    plugins = sum(float(value) for key, value in loop.items() if key.startswith("plugin-wall-time"))
    return float(loop["wall-time"]) - plugins, int(loop["nfevals"])


def best_pace(folder: Path, basename: str) -> tuple[float, int]:
    """The seconds of a right-hand side in the run's best part, and their number in all."""
    marks = [loop_so_far(folder / f"{basename}-{k}.pyfrs") for k in range(1, PARTS + 1)]
    return min((ended - began) / (last - first)
               for (began, first), (ended, last) in zip(marks, marks[1:])), marks[-1][1]


def run(folder: Path, case: Vortex, steps: int, anti_aliased: bool, tuning: Tuning) -> Result:
    """`steps` is a multiple of PARTS."""
    mesh = f"{case.shape}-{case.cells}.pyfrm"
    if not (folder / mesh).exists():
        (folder / "mesh.msh").write_text(mesh_text(case))
        pyfr(folder, "import", "mesh.msh", mesh)
    end = steps * case.dt()
    (folder / "pyfr.ini").write_text(CONFIG.format(
        case=case, tuning=tuning, viscosity=VISCOSITY,
        anti_alias="flux" if anti_aliased else "none",
        dt=case.dt(), end=end, part=end / PARTS, steps=steps,
        scheme=SCHEME.format(degree=2 * case.order),
        error_degree=2 * case.order + 6, bell=BELL.format(t=0),
        temperature=TEMPERATURE.format(t=0), final_temperature=TEMPERATURE.format(t="t")))
    (folder / "error.csv").unlink(missing_ok=True)
    megabytes = pyfr(folder, "run", "-b", "openmp", mesh, "pyfr.ini")
    seconds, _ = best_pace(folder, "state")
    squares = float((folder / "error.csv").read_text().split()[-1].split(",")[1])
    return Result(seconds * 1e9 / case.nodes(), squares**0.5, megabytes)
