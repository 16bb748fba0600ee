"""Runs dg2d and PyFR in turn on one core: the same mesh, order, flux, quadrature and step."""

import argparse
import math
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

sys.dont_write_bytecode = True
import pyfr_case  # noqa: E402
from pyfr_case import PARTS, Result, Tuning  # noqa: E402
from validation import ROOT, Runner  # noqa: E402
from vortex import Roofline, Vortex, cost  # noqa: E402

SHAPES = ("triangle", "quad")
ERRORS_AGREE = 1.5  # the two Rusanov fluxes estimate the wave speed differently
TARGET_ERROR, LADDER, END = 3e-4, (30, 60), 1


@dataclass
class Peers:
    runner: Runner
    roofline: Roofline
    rounds: int
    seconds: float
    tuning: Tuning = Tuning()
    agreed: bool = True

    def steps(self, case: Vortex) -> int:
        return PARTS * max(2, round(self.seconds / 400e-9 / case.nodes() / PARTS))

    def ours(self, case: Vortex, steps: int, scheme: str = "lsrk4") -> Result:
        summary = case.run(self.runner, steps, f"time.scheme={scheme}")
        return Result(cost(summary), summary["errors"]["rho"]["l2"],
                      summary["memory"]["max_rank_mb"])

    def theirs(self, case: Vortex, steps: int, anti_aliased: bool = True) -> Result:
        return pyfr_case.run(self.runner.folder, case, steps, anti_aliased, self.tuning)

    def tune(self, case: Vortex) -> None:
        """Gives PyFR its best settings, each timed against dg2d because of drift."""
        steps, ratio = self.steps(case), {}
        for self.tuning in (Tuning(), Tuning(block=2), Tuning(block=4), Tuning(scheme="rk45")):
            ratio[self.tuning] = self.theirs(case, steps).ns / self.ours(case, steps).ns
        self.tuning = min(ratio, key=lambda tuning: ratio[tuning])
        print(f"PyFR does best with n-soa = {self.tuning.block} and {self.tuning.scheme}")

    def compare(self, case: Vortex) -> None:
        steps = self.steps(case)
        runs = [(self.theirs(case, steps), self.ours(case, steps),
                 self.theirs(case, steps, anti_aliased=False), self.ours(case, steps))
                for _ in range(self.rounds)]
        with_quadrature = statistics.median(a.ns / b.ns for a, b, _, _ in runs)
        without = statistics.median(c.ns / d.ns for _, _, c, d in runs)
        ns = statistics.median(result.ns for _, b, _, d in runs for result in (b, d))
        theirs, ours = runs[0][:2]
        errors = ours.error / theirs.error
        self.agreed &= 1 / ERRORS_AGREE < errors < ERRORS_AGREE
        print(f"| {case} | {ns:.1f} ({self.roofline.shares(case, ns)}) | {with_quadrature:.2f} | "
              f"{without:.2f} | {errors:.2f} | {ours.megabytes:.0f} / {theirs.megabytes:.0f} |",
              flush=True)

    def time_to_error(self, case: Vortex) -> None:
        """Both take RK4 steps. Interpolates between two meshes, on logarithmic axes."""
        self.tuning = replace(self.tuning, scheme="rk4")
        points: list[list[tuple[float, float]]] = [[], [], []]
        for mesh in (replace(case, cells=cells) for cells in LADDER):
            steps = PARTS * round(END / mesh.dt() / PARTS)
            results = (self.theirs(mesh, steps), self.ours(mesh, steps, "rk4"),
                       self.theirs(mesh, steps, anti_aliased=False))
            for curve, result in zip(points, results):
                curve.append((result.error, result.ns * 1e-9 * mesh.nodes() * 4 * steps))
        with_quadrature, ours, without = (
            t0 * (t1 / t0)**math.log(TARGET_ERROR / e0, e1 / e0) for (e0, t0), (e1, t1) in points)
        print(f"| {case.shape}s | {ours:.2f} s | {with_quadrature / ours:.2f} | "
              f"{without / ours:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dg2d")
    parser.add_argument("--orders", type=int, nargs="*", default=[1, 2, 3, 4, 5])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=2, help="of each PyFR run, roughly")
    args = parser.parse_args()
    if not shutil.which("pyfr"):
        sys.exit("there is no pyfr on PATH; docs/performance.md says how to set it up")
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(args.program.resolve(), 1, Path(folder))
        peers = Peers(runner, Roofline(runner.program), args.rounds, args.seconds)
        print(peers.roofline)
        peers.tune(Vortex())
        print("\n| Case | dg2d, ns (of peak arithmetic, bandwidth) | PyFR with quadrature / dg2d | "
              "PyFR without / dg2d | Error, dg2d / PyFR | MB, dg2d / PyFR |\n" + "|---" * 6 + "|")
        for case in [*(Vortex("euler", shape, p) for shape in SHAPES for p in args.orders),
                     *(Vortex("navier-stokes", shape) for shape in SHAPES), Vortex(cells=316)]:
            peers.compare(case)
        print(f"\n| Order 3, to an error of {TARGET_ERROR} at t = {END} | dg2d | "
              "PyFR with quadrature / dg2d | PyFR without / dg2d |\n" + "|---" * 4 + "|")
        for shape in SHAPES:
            peers.time_to_error(Vortex(shape=shape))
    sys.exit(0 if peers.agreed else f"the errors differ by more than a factor of {ERRORS_AGREE}")


if __name__ == "__main__":
    main()
