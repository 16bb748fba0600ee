"""Measures the implicit solvers: the bump, Poisson, a laminar aerofoil, and the cylinder by
implicit and explicit steps. Times are those of the solve, without set-up and output."""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True
from validation import ROOT, Runner  # noqa: E402
from validation.flows import upward_crossings  # noqa: E402

POISSON = """
[mesh]
shape = rectangle
cells = 1, 1
[equations]
name = poisson
[source]
u = 1
[boundary *]
type = dirichlet
"""

PUBLISHED_STROUHAL = 0.1648
WINDOW = 10  # long enough for three zeros of the lift
TIME_STEPS = [("esdirk4", 1.0), ("esdirk4", 0.5), ("esdirk3", 0.25), ("bdf2", 0.05)]


def report(name: str, result: dict[str, Any]) -> None:
    work, residual = result["work"], result["residual"]
    print(f"{name}, {result['nodes']} nodes, {result['ranks']} rank(s): "
          f"{result['timing']['solve_s']:.2f} s, {work['newton_iterations']} Newton steps, "
          f"{work['linear_iterations']} linear iterations, "
          f"residual down by {residual['final'] / residual['initial']:.0e}, "
          f"{result['memory']['max_rank_mb']:.0f} MB a rank", flush=True)


def best_of_three(run: Runner, config: str) -> dict[str, Any]:
    return min((run(config) for _ in range(3)), key=lambda result: result["timing"]["solve_s"])


def bump(run: Runner) -> None:
    for ranks in 1, 2, 16:
        report("bump", best_of_three(replace(run, ranks=ranks), "bump.ini"))


def poisson(run: Runner) -> None:
    config = run.folder / "poisson.ini"
    config.write_text(POISSON)
    for cells in 64, 128, 256:
        report(f"Poisson, {cells} x {cells}", run(config, f"mesh.cells={cells},{cells}"))


def aerofoil(run: Runner) -> None:
    result = best_of_three(run, "naca-laminar.ini")
    report("laminar aerofoil", result)
    print("  Cd {cd:.6f}, Cl {cl:.6f}".format(**result["forces"]["wing"]))


def strouhal(run: Runner) -> float:
    """From the first whole period, whichever way the lift first crosses zero."""
    history = run.table()
    time, lift = history["time"], history["forces.cylinder.cl"]
    zeros = sorted(upward_crossings(time, lift) + upward_crossings(time, [-cl for cl in lift]))
    return 1 / (zeros[2] - zeros[0])


def cylinder(run: Runner) -> None:
    """All schemes start from one shedding flow. The explicit steps are so short that their error
    is the mesh's alone."""
    def go_on(*settings: str) -> dict[str, Any]:
        return run("cylinder.ini", "initial.u=", "initial.v=", "initial.file=start.h5",
                   "output.every=", *settings)

    def keep() -> None:
        shutil.copy(run.folder / "out" / "checkpoint.h5", run.folder / "start.h5")

    run("cylinder.ini", "discretization.order=2", "mesh.geometry-order=3", "time.end=60",
        "time.dt=1")
    keep()
    go_on("time.end=12", "time.dt=1")
    keep()
    explicit = go_on(f"time.end={WINDOW}", "time.scheme=lsrk4", "time.dt=",
                     "output.history-steps=100")
    seconds, exact = explicit["timing"]["solve_s"], strouhal(run)
    error = abs(exact - PUBLISHED_STROUHAL)
    print(f"cylinder, lsrk4, dt {WINDOW / explicit['steps']:.1e}: {seconds:.1f} s, St {exact:.5f}, "
          f"{error:.1e} from the published value", flush=True)
    for scheme, dt in TIME_STEPS:
        took = go_on(f"time.end={WINDOW}", f"time.scheme={scheme}",
                     f"time.dt={dt}")["timing"]["solve_s"]
        found = strouhal(run)
        print(f"cylinder, {scheme}, dt {dt}: {took:.1f} s, {seconds / took:.1f} times as fast, "
              f"St {found:.5f}, {abs(found - PUBLISHED_STROUHAL):.1e} from the published value "
              f"and {abs(found - exact):.1e} from lsrk4's", flush=True)


def main() -> None:
    parts: dict[str, Callable[[Runner], None]] = {
        part.__name__: part for part in (bump, poisson, aerofoil, cylinder)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--ranks", type=int, default=2, help="for all but the bump")
    parser.add_argument("parts", nargs="*", help=f"of: {', '.join(parts)}; by default all")
    args = parser.parse_args()
    if unknown := [name for name in args.parts if name not in parts]:
        parser.error(f"no part {', '.join(unknown)}; there are {', '.join(parts)}")
    for name in args.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Runner(args.program.resolve(), args.ranks, Path(folder)))


if __name__ == "__main__":
    main()
