"""Prints ns per node per right-hand side on one core, by equation, shape and order."""

import argparse
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
from validation import ROOT, Runner  # noqa: E402
from vortex import Roofline, Vortex, cost, print_spread  # noqa: E402

EULER_ONLY = ["equations.flux=", "exact.rho=", "integral mass.expression=u",
              *(f"initial.{name}=" for name in ("rho", "v", "p"))]
OTHERS: dict[str, list[str]] = {"wave": [], "convection-diffusion": ["equations.velocity=1, 0.5"]}
SOURCES = ["source.rhov=1e-6*exp(-x^2 - y^2)*sin(5*t)", "source.rhoe=1e-6*cos(x - 2*t)/(1 + y^2)"]


def steps_for(case: Vortex, seconds: float) -> int:
    return max(2, round(seconds / 150e-9 / case.nodes()))


def table(run: Runner, orders: list[int], cells: int, seconds: float, rounds: int,
          roofline: Roofline) -> None:
    print(f"\n{cells} x {cells} squares. In brackets: shares of peak arithmetic, bandwidth.\n")
    print("| Equations | Cells |", " | ".join(f"p = {p}" for p in orders), "|")
    print("|---|---|" + "---|" * len(orders))
    rows = [[Vortex(equations, shape, order, cells) for order in orders]
            for equations in ("euler", "navier-stokes", *OTHERS) for shape in ("triangle", "quad")]
    costs: dict[Vortex, list[float]] = {case: [] for row in rows for case in row}
    for case in [*costs] * rounds:
        extra = [*EULER_ONLY, *OTHERS[case.equations]] if case.equations in OTHERS else []
        costs[case].append(cost(case.run(run, steps_for(case, seconds), *extra, "exact.rho=")))
    for row in rows:
        best = {case: min(costs[case]) for case in row}
        print(f"| {row[0].equations} | {row[0].shape}s |", *(
            f"{ns:.1f} |" if case.equations in OTHERS else
            f"{ns:.1f} ({roofline.shares(case, ns)}) |" for case, ns in best.items()))
    print_spread(list(costs.values()))


def shuffled_disc(run: Runner, cells: int) -> Path:
    """An unstructured disc of about 2 cells^2 curved and straight triangles, in random order."""
    config, mesh = run.folder / "disc.ini", run.folder / "disc.msh"
    config.write_text(f"[mesh]\nshape = circle\nradius = 10\nsize = {19 / cells}\n"
                      "geometry-order = 3")
    subprocess.run([run.program, "mesh", config, "-o", mesh], check=True, capture_output=True)
    lines = mesh.read_text().splitlines()
    first, end = lines.index("$Elements") + 2, lines.index("$EndElements")
    lines[first:end] = random.Random(1).sample(lines[first:end], end - first)
    mesh.write_text("\n".join([*lines, ""]))
    config.write_text("[mesh]\nfile = disc.msh\n[equations]\nname = euler\nflux = rusanov\n"
                      "[freestream]\nmach = 0.4\n[initial]\nrho = 1 + 0.1*exp(-x^2 - y^2)\n"
                      "[boundary *]\ntype = farfield\n")
    return config


def variants(run: Runner, cells: int, seconds: float, rounds: int) -> None:
    """Each is run in turn with the plain case, as the machine's speed drifts."""
    plain, large = Vortex(cells=cells), Vortex(cells=round(cells * 10**0.5))
    steps = steps_for(plain, seconds)
    disc = shuffled_disc(run, cells)
    timing = [s for s in plain.settings(steps) if s.startswith(("time.", "output.", "checkpoint."))]
    ssp = "time.scheme=ssprk3"
    cases: dict[str, tuple[tuple[str, ...], Callable[[], dict[str, Any]]]] = {
        "ten times the cells": ((), lambda: large.run(run, steps_for(large, 2 * seconds))),
        "unstructured, curved, in random order": ((), lambda: run(disc, *timing)),
        "Roe's flux": ((), lambda: plain.run(run, steps, "equations.flux=roe")),
        "the HLLC flux": ((), lambda: plain.run(run, steps, "equations.flux=hllc")),
        "sources that use t": ((), lambda: plain.run(run, steps, *SOURCES)),
        "shocks = on, smooth flow": (
            (ssp,), lambda: plain.run(run, steps, ssp, "discretization.shocks=on")),
    }
    print(f"\n| Euler, order 3 | Cost over that on {cells}^2 x 2 triangles |\n|---|---|")
    for name, (settings, variant) in cases.items():
        turns = [(cost(variant()), cost(plain.run(run, steps, *settings))) for _ in range(rounds)]
        best, best_plain = (min(costs) for costs in zip(*turns))
        print(f"| {name} | {best / best_plain:.2f} |", flush=True)
    most, least = (case.run(run, 1)["memory"]["max_rank_mb"] for case in (large, Vortex(cells=2)))
    print(f"\nMemory beyond start-up: {(most - least) * 1e6 / large.nodes():.0f} bytes a node")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--orders", type=int, nargs="*", default=[1, 2, 3, 4, 5, 8])
    parser.add_argument("--cells", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=0.4, help="of each run, at most")
    parser.add_argument("--rounds", type=int, default=7, help="of which the best counts")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        run = Runner(args.program.resolve(), 1, Path(folder))
        roofline = Roofline(run.program)
        print(roofline)
        if args.orders:
            table(run, args.orders, args.cells, args.seconds, max(args.rounds, 1), roofline)
        if args.rounds:
            variants(run, args.cells, args.seconds, args.rounds)


if __name__ == "__main__":
    main()
