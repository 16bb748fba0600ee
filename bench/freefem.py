"""The time to reach Cd within 1e-4 on Schaefer and Turek's steady case: dg2d beside FreeFEM.

For each order, each program gets the coarsest mesh of a family on which it reaches that error, as
it must on the next finer one too, so that luck does not count. The fastest choices then run by
turns. A time is that of the whole process on one core, with the mesh made beforehand.
"""

import argparse
import json
import math
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
REFERENCE, TOLERANCE = 5.57953523384, 1e-4  # Nabh 1998
ENV = {"FF_LOADPATH": "/usr/lib/freefem++", **os.environ, "OPENBLAS_NUM_THREADS": "1"}

# Edges on a quarter of the cylinder, and the cell size around it; downstream it is 2.5 times that.
CURVED = [(2, 0.21), (3, 0.15), (4, 0.11), (5, 0.085), (7, 0.065), (10, 0.05), (14, 0.035)]
STRAIGHT = [(8, 0.21), (12, 0.15), (16, 0.11), (20, 0.085), (26, 0.065), (32, 0.05), (40, 0.035),
            (52, 0.025), (64, 0.018)]


@dataclass
class Run:
    cd: float
    wall: float
    cpu: float


@dataclass
class Choice:
    label: str
    run: Callable[[], Run]


def call(words: list[str], folder: Path) -> tuple[str, float, float]:
    """What it printed, and its wall and processor time."""
    began, used = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(words, cwd=folder, env=ENV, text=True, capture_output=True,
                          stdin=subprocess.DEVNULL, timeout=1800)
    wall = time.perf_counter() - began
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout, wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def make_mesh(folder: Path, edges: int, size: float, order: int) -> Path:
    path = folder / f"{edges}-{size}-{order}.msh"
    # A polygon gets the circle's area, which takes away the leading error of straight edges.
    angle = math.pi / 2 / edges
    radius = 0.05 * (math.sqrt(angle / math.sin(angle)) if order == 1 else 1)
    numbers = {"near": 1.001 * radius * angle, "wake": size, "far": 2.5 * size, "radius": radius}
    words = [word for name, value in numbers.items() for word in ("-setnumber", name, repr(value))]
    if not path.exists():
        call(["gmsh", "-2", "-order", str(order), "-format", "msh22", *words, "-o", str(path),
              str(ROOT / "meshes" / "channel-cylinder.geo")], folder)
    return path


def run_dg2d(program: Path, folder: Path, order: int, edges: int, size: float) -> Run:
    settings = [f"mesh.file={make_mesh(folder, edges, size, 4)}", f"discretization.order={order}",
                "time.tolerance=1e-5", "output.directory=out", "output.vtk=off",
                "output.picture=off", "checkpoint.enabled=off"]
    shutil.rmtree(folder / "out", ignore_errors=True)
    _, wall, cpu = call([str(program), str(ROOT / "configs" / "channel-cylinder.ini"), "--quiet",
                         *(word for setting in settings for word in ("--set", setting))], folder)
    summary = json.loads((folder / "out" / "summary.json").read_text())
    return Run(summary["forces"]["cylinder"]["cd"], wall, cpu)


def run_freefem(program: str, folder: Path, order: int, edges: int, size: float) -> Run:
    macros = {"VELOCITY": f"P{order}", "PRESSURE": f"P{order - 1}", "DEGREE": 2 * order + 2,
              "MESH": f'"{make_mesh(folder, edges, size, 1).name}"'}
    head = [f'load "Element_P{k}"' for k in range(3, order + 1)]
    head += [f"macro {name}() {value} //" for name, value in macros.items()]
    (folder / "case.edp").write_text("\n".join([*head, (ROOT / "bench/freefem.edp").read_text()]))
    out, wall, cpu = call([program, "-nw", "-v", "0", "case.edp"], folder)
    found = re.search(r"^cd (\S+)", out, re.MULTILINE)
    return Run(float(found[1]) if found else math.nan, wall, cpu)


def fastest(name: str, run: Callable[[int, int, float], Run], orders: list[int],
            meshes: list[tuple[int, float]]) -> Choice:
    found: list[tuple[float, Choice]] = []
    for order in orders:
        passed: tuple[float, Choice] | None = None
        for edges, size in meshes:
            label = f"{name}, order {order}, {4 * edges} edges on the cylinder, cell size {size}"
            result = run(order, edges, size)
            print(f"  {label}: error {result.cd - REFERENCE:+.1e}, {result.cpu:.2f} s", flush=True)
            if not abs(result.cd - REFERENCE) <= TOLERANCE:
                passed = None
            elif passed:
                found.append(passed)
                break
            else:
                passed = result.cpu, Choice(label, partial(run, order, edges, size))
            if any(seconds < result.cpu for seconds, _ in found):
                break
    if not found:
        sys.exit(f"{name} does not reach the error on any of the meshes")
    return min(found, key=lambda entry: entry[0])[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--freefem", default="FreeFem++")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    if missing := [name for name in (args.freefem, "gmsh") if not shutil.which(name)]:
        sys.exit(f"not found: {', '.join(missing)}; Debian has freefem++, libfreefem++ and gmsh")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        dg2d = partial(run_dg2d, args.program.resolve(), folder)
        choices = [
            fastest("dg2d", dg2d, [5, 4, 3, 6], CURVED),
            fastest("FreeFEM", partial(run_freefem, args.freefem, folder), [2, 3, 4], STRAIGHT)]
        rounds = [[choice.run() for choice in choices] for _ in range(args.repeats)]
    print("\n| Choice | Error of Cd | Wall time, s | Processor time, s |\n|---|---|---|---|")
    for choice, runs in zip(choices, zip(*rounds)):
        wall = min(run.wall for run in runs)
        cpu = min(run.cpu for run in runs)
        print(f"| {choice.label} | {runs[0].cd - REFERENCE:+.1e} | {wall:.2f} | {cpu:.2f} |")
    ratio = min(theirs.wall for _, theirs in rounds) / min(ours.wall for ours, _ in rounds)
    print(f"\nFreeFEM takes {ratio:.2f} times as long as dg2d (best of {args.repeats} turns).")


if __name__ == "__main__":
    main()
