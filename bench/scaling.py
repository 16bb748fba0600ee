"""Strong and weak scaling of the vortex, as CSV and a plot; with --model, also for many ranks."""

import argparse
import csv
import json
import math
import shlex
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib

sys.dont_write_bytecode = True
from validation import ROOT, Runner  # noqa: E402
from vortex import Vortex, cost  # noqa: E402

Row = dict[str, Any]
STAGES, COMPONENTS, NEIGHBOURS, STEPS_PER_REDUCTION = 5, 4, 6, 10
MODEL_RANKS = [64, 256, 1024, 4096, 16384]


def side_by_side(runner: Runner, case: Vortex, steps: int, copies: int) -> float:
    """The cost on one rank while as many such runs share the machine."""
    def alone(k: int) -> float:
        folder = runner.folder / f"copy-{k}"
        folder.mkdir(exist_ok=True)
        return cost(case.run(replace(runner, ranks=1, folder=folder), steps))

    with ThreadPoolExecutor(copies) as pool:
        return statistics.mean(pool.map(alone, range(copies)))


def measure(runner: Runner, kind: str, ranks: int, args: argparse.Namespace) -> Row:
    """The median of several rounds, each of which also runs the baseline: the machine drifts."""
    small = Vortex(cells=args.cells)
    case = small if kind == "strong" else Vortex(cells=round(args.cells * ranks**0.5))
    rows = []
    for _ in range(args.rounds):
        summary = case.run(replace(runner, ranks=ranks), args.steps)
        baseline = side_by_side(runner, small, args.steps, min(ranks, args.copies))
        parallel = summary["parallel"]
        rows.append({"kind": kind, "ranks": ranks, "cells": summary["mesh"]["triangles"],
                     "seconds": summary["timing"]["solve_s"], "ns_per_node_rhs": cost(summary),
                     "efficiency": baseline / cost(summary), "imbalance": parallel["imbalance"],
                     "halo_bytes_per_rhs": parallel["halo_bytes"] / (STAGES * args.steps),
                     "mean_wait_seconds": parallel["mean_wait_s"]})
    return sorted(rows, key=lambda row: row["efficiency"])[len(rows) // 2]


def model(runner: Runner, ranks: int, ns: float, args: argparse.Namespace) -> Row:
    """The largest part's work, then its messages one by one: nothing is assumed to overlap."""
    case = Vortex(cells=args.model_cells)
    mesh = json.loads(subprocess.check_output(
        [runner.program, "mesh", ROOT / "configs" / "vortex.ini", "--json", "--parts", str(ranks),
         "--set", f"mesh.cells={case.cells},{case.cells}"]))
    halo = 2 * mesh["cut_edges"] * (case.order + 1) * COMPONENTS * 8
    work = max(mesh["part_sizes"]) * case.cell_nodes() * ns * 1e-9
    wait = NEIGHBOURS * args.latency + halo / ranks / args.bandwidth + (
        2 * math.log2(ranks) * args.latency / (STAGES * STEPS_PER_REDUCTION))
    evaluations = STAGES * args.steps
    ns_now = (work + wait) * 1e9 * ranks / case.nodes()
    return {"kind": "model", "ranks": ranks, "cells": mesh["triangles"],
            "seconds": (work + wait) * evaluations, "ns_per_node_rhs": ns_now,
            "efficiency": ns / ns_now, "imbalance": mesh["imbalance"], "halo_bytes_per_rhs": halo,
            "mean_wait_seconds": wait * evaluations}


def plot(rows: list[Row], path: Path) -> None:
    matplotlib.use("Agg")
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(6, 4), layout="constrained")
    for kind, label, style in [("strong", "strong, measured", "o-"),
                               ("weak", "weak, measured", "s-"),
                               ("model", "strong, a model and not a measurement", "x--")]:
        if mine := [row for row in rows if row["kind"] == kind]:
            axes.plot([row["ranks"] for row in mine], [row["efficiency"] for row in mine], style,
                      label=label)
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
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--copies", type=int, default=2,
                        help="the most one-rank runs side by side in the baseline")
    parser.add_argument("--model", action="store_true")
    parser.add_argument("--model-cells", type=int, default=724, help="along a side")
    parser.add_argument("--latency", type=float, default=2e-6, help="s, of the model")
    parser.add_argument("--bandwidth", type=float, default=2e8, help="bytes/s a rank, of the model")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    runner = Runner(args.program.resolve(), 1, args.output.resolve(), shlex.split(args.launcher))
    rows = [measure(runner, kind, ranks, args)
            for kind in ("strong", "weak") for ranks in args.ranks]
    if args.model:
        rows += [model(runner, ranks, rows[0]["ns_per_node_rhs"], args) for ranks in MODEL_RANKS]
    with open(args.output / "scaling.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows({key: f"{value:.4g}" if isinstance(value, float) else value
                          for key, value in row.items()} for row in rows)
    plot(rows, args.output / "scaling.png")
    print((args.output / "scaling.csv").read_text(), end="")


if __name__ == "__main__":
    main()
