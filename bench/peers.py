"""Runs dg2d and PyFR in turn on one core: the same mesh, order, flux, quadrature and step."""

import argparse
import math
import shutil
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

sys.dont_write_bytecode = True
import pyfr_case  # noqa: E402
import pyfr_cylinder  # noqa: E402
from pyfr_case import PARTS, Result, Tuning  # noqa: E402
from validation import ROOT, Runner  # noqa: E402
from vortex import Vortex, cost, print_spread  # noqa: E402

SHAPES = ("triangle", "quad")
EQUATIONS = ("euler", "navier-stokes")
ERRORS_AGREE = 1.5  # the two Rusanov fluxes estimate the wave speed differently
DRAGS_AGREE = 0.005


def best(results: list[Result]) -> float:
    return min(result.ns for result in results)


@dataclass
class Peers:
    runner: Runner
    rounds: int
    seconds: float
    tuning: Tuning = Tuning()
    agreed: bool = True
    repeats: list[list[float]] = field(default_factory=list)

    def steps(self, case: Vortex) -> int:
        step = 200e-9 * case.nodes() * (1 if case.equations == "euler" else 3)
        return PARTS * max(2, round(self.seconds / step / PARTS))

    def ours(self, case: Vortex, steps: int) -> Result:
        summary = case.run(self.runner, steps)
        return Result(cost(summary), summary["errors"]["rho"]["l2"],
                      summary["memory"]["max_rank_mb"])

    def theirs(self, case: Vortex, anti_aliased: bool = True) -> Result:
        return pyfr_case.run(self.runner.folder, case, self.steps(case), anti_aliased, self.tuning)

    def tune(self, case: Vortex) -> None:
        """Gives PyFR the best of its settings that give a finite error."""
        tunings = (Tuning(), Tuning(block=2), Tuning(block=4), Tuning(scheme="rk45"))
        found: dict[Tuning, list[Result]] = {tuning: [] for tuning in tunings}
        for self.tuning in tunings * self.rounds:
            found[self.tuning].append(self.theirs(case))
        self.tuning = min((tuning for tuning in found if math.isfinite(found[tuning][0].error)),
                          key=lambda tuning: best(found[tuning]))
        print(f"On {case.shape}s PyFR does best with n-soa = {self.tuning.block} and "
              f"{self.tuning.scheme}")

    def compare(self, case: Vortex) -> None:
        theirs, without, ours = [], [], []
        for _ in range(self.rounds):
            theirs.append(self.theirs(case))
            ours += [self.ours(case, self.steps(case)) for _ in range(2)]
            without.append(self.theirs(case, anti_aliased=False))
            ours += [self.ours(case, self.steps(case)) for _ in range(2)]
        self.repeats += [[result.ns for result in runs] for runs in (theirs, without, ours)]
        ns, errors = best(ours), ours[0].error / theirs[0].error
        self.agreed &= 1 / ERRORS_AGREE < errors < ERRORS_AGREE
        print(f"| {case} | {ns:.1f} | {best(theirs) / ns:.2f} | "
              f"{best(without) / ns:.2f} | {errors:.2f} | "
              f"{ours[0].megabytes:.0f} / {theirs[0].megabytes:.0f} |", flush=True)

    def cylinder(self, mesh: str, mach: float) -> None:
        config = pyfr_cylinder.prepare(self.runner, mesh, mach)
        rounds = []
        for _ in range(self.rounds):
            found = self.runner(config, "time.scheme=multirate")
            rounds.append([(found["forces"]["cylinder"]["cd"], found["timing"]["solve_s"]), *(
                pyfr_cylinder.run(self.runner.folder, mach, anti_aliased)
                for anti_aliased in (True, False))])
        drags = [drag for drag, _ in rounds[0]]
        ours, theirs, without = (min(seconds for _, seconds in runs) for runs in zip(*rounds))
        self.agreed &= max(drags) / min(drags) < 1 + DRAGS_AGREE
        print(f"| {mesh}, {found['nodes']} nodes | {mach} | {ours:.2f} s | "
              f"{theirs / ours:.2f} | {without / ours:.2f} |",
              " / ".join(f"{drag:.4f}" for drag in drags), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--orders", type=int, nargs="*", default=[1, 2, 3, 4, 5])
    parser.add_argument("--equations", nargs="*", choices=EQUATIONS, default=EQUATIONS)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=0.6, help="of each PyFR run, roughly")
    parser.add_argument("--no-cylinder", action="store_true")
    args = parser.parse_args()
    if not shutil.which("pyfr"):
        sys.exit("there is no pyfr on PATH; docs/performance.md says how to set it up")
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(args.program.resolve(), 1, Path(folder))
        peers = Peers(runner, args.rounds, args.seconds)
        for shape in SHAPES if args.orders else ():
            peers.tune(Vortex(shape=shape))
            print("\n| Case | dg2d, ns | PyFR with quadrature / dg2d | PyFR without / dg2d | "
                  "Error, dg2d / PyFR | MB, dg2d / PyFR |\n" + "|---" * 6 + "|")
            for name in args.equations:
                for order in args.orders:
                    peers.compare(Vortex(name, shape, order))
        print_spread(peers.repeats)
        if not args.no_cylinder:
            print("\n| A cylinder's start | Mach | dg2d | PyFR with quadrature / dg2d | "
                  "PyFR without / dg2d | Cd of the three |\n" + "|---" * 6 + "|")
            for mesh, mach in pyfr_cylinder.CASES:
                peers.cylinder(mesh, mach)
    sys.exit(0 if peers.agreed else "the two programs' results differ too much")


if __name__ == "__main__":
    main()
