"""Strong and weak scaling of the vortex, as CSV and a plot."""

import argparse
import csv
import shlex
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib

sys.dont_write_bytecode = True
import overhead  # noqa: E402
from scaling_model import Network, measure_iteration, print_models  # noqa: E402
from validation import ROOT, Runner  # noqa: E402
from vortex import Vortex, cost  # noqa: E402

Row = dict[str, Any]


def side_by_side(runner: Runner, case: Vortex, steps: int, copies: int) -> float:
    """The cost on one rank while as many such runs share the machine: that of the slowest."""
    def alone(k: int) -> float:
        folder = runner.folder / f"copy-{k}"
        folder.mkdir(exist_ok=True)
        return cost(case.run(replace(runner, ranks=1, folder=folder), steps))

    with ThreadPoolExecutor(copies) as pool:
        return max(pool.map(alone, range(copies)))


def measure(runner: Runner, kind: str, ranks: int, args: argparse.Namespace) -> Row:
    """The best of several rounds, each of which also runs the baseline: the machine drifts."""
    small = Vortex(cells=args.cells)
    case = small if kind == "strong" else Vortex(cells=round(args.cells * ranks**0.5))
    rounds = [(case.run(replace(runner, ranks=ranks), args.steps),
               side_by_side(runner, small, args.steps, min(ranks, args.copies)))
              for _ in range(args.rounds)]
    best = min((summary for summary, _ in rounds), key=cost)
    parallel = best["parallel"]
    return {"kind": kind, "ranks": ranks, "cells": best["mesh"]["triangles"],
            "seconds": best["timing"]["solve_s"], "ns_per_node_rhs": cost(best),
            "efficiency": min(baseline for _, baseline in rounds) / cost(best),
            "imbalance": parallel["imbalance"],
            "halo_bytes_per_rhs": parallel["halo_bytes"] / (overhead.STAGES * args.steps),
            **{f"mean_{item}_seconds": parallel[f"mean_{item}_s"]
               for item in ("kernel", *overhead.ACCOUNT)}}


def model(runner: Runner, args: argparse.Namespace) -> None:
    pairs = {cells: overhead.measure(runner, cells, args.seconds, args.rounds)
             for cells in args.sizes}
    overhead.print_times(pairs)
    networks = [Network(name, *overhead.fit([found[name] for found in pairs.values()]))
                for name in overhead.TRANSPORTS]
    if args.latency is not None:
        networks.append(Network("the given network", args.latency, 1 / args.bandwidth))
    ns = max(pair.kernel_cost() for found in pairs.values() for pair in found.values())
    print_models(runner, args.model_cells, networks, ns,
                 measure_iteration(runner, args.bump_cells, min(args.rounds, 3)))


def plot(rows: list[Row], path: Path) -> None:
    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(6, 4), layout="constrained")
    for kind, style in [("strong", "o-"), ("weak", "s-")]:
        mine = [row for row in rows if row["kind"] == kind]
        axes.plot([row["ranks"] for row in mine], [row["efficiency"] for row in mine], style,
                  label=kind)
    axes.set_xscale("log", base=2)
    axes.set(xlabel="ranks", ylabel="efficiency", ylim=(0, None))
    axes.legend()
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("ranks", type=int, nargs="*", default=[1, 2])
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--launcher", default="mpirun -n", help="the rank count is appended")
    parser.add_argument("--output", type=Path, default=Path("out/scaling"),
                        help="a folder that all ranks can reach")
    parser.add_argument("--cells", type=int, default=160, help="along a side, on one rank")
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--copies", type=int, default=2,
                        help="the most one-rank runs side by side in the baseline")
    parser.add_argument("--model", action="store_true",
                        help="also measure what a second rank adds, and fit models to that")
    parser.add_argument("--count", action="store_true",
                        help="also count instructions and cache misses, with valgrind")
    parser.add_argument("--sizes", type=int, nargs="+", default=[64, 500, 4000, 25000],
                        help="cells a rank, for those two")
    parser.add_argument("--seconds", type=float, default=0.05, help="of each such run, roughly")
    parser.add_argument("--model-cells", type=int, default=724, help="along a side")
    parser.add_argument("--bump-cells", type=int, default=32, help="across the steady case")
    parser.add_argument("--latency", type=float, help="s a message, of one more network to model")
    parser.add_argument("--bandwidth", type=float, default=2e8, help="its bytes/s a rank")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    runner = Runner(args.program.resolve(), 1, args.output.resolve(), shlex.split(args.launcher))
    rows = [measure(runner, kind, ranks, args)
            for kind in ("strong", "weak") for ranks in args.ranks]
    with open(args.output / "scaling.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows({key: f"{value:.4g}" if isinstance(value, float) else value
                          for key, value in row.items()} for row in rows)
    plot(rows, args.output / "scaling.png")
    print((args.output / "scaling.csv").read_text(), end="")
    if args.model:
        model(runner, args)
    if args.count:
        overhead.print_events(runner, args.sizes)


if __name__ == "__main__":
    main()
