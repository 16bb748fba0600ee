"""The case that the speed measurements share: configs/vortex.ini, with nothing written."""

import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from validation import Runner

VISCOSITY = 0.001
TRIANGLE_POINTS = [1, 3, 6, 12, 16, 25, 33, 42, 55]  # of the rule of degree 2p


@dataclass(frozen=True)
class Vortex:
    equations: str = "euler"
    shape: str = "triangle"
    order: int = 3
    cells: int = 100  # along each side

    def __str__(self) -> str:
        return f"{self.equations}, {self.shape}s, order {self.order}, {self.cells}^2"

    def cell_nodes(self) -> int:
        n = self.order + 1
        return n * n if self.shape == "quad" else n * (n + 1) // 2

    def nodes(self) -> int:
        return self.cell_nodes() * self.cells**2 * (1 if self.shape == "quad" else 2)

    def dt(self) -> float:
        """About half the stability limit of RK4."""
        return 3.2 / self.cells / (self.order + 1)**2

    def settings(self, steps: int) -> list[str]:
        viscous = [f"equations.viscosity={VISCOSITY}"] if self.equations == "navier-stokes" else []
        return [f"equations.name={self.equations}", "equations.flux=rusanov", *viscous,
                f"mesh.element={self.shape}", f"mesh.cells={self.cells},{self.cells}",
                f"discretization.order={self.order}", f"time.dt={self.dt()}", f"time.steps={steps}",
                "time.end=1000", "output.history-steps=1000000", "checkpoint.enabled=off"]

    def run(self, runner: Runner, steps: int, *settings: str) -> dict[str, Any]:
        return runner("vortex.ini", *self.settings(steps), *settings)

    def flops(self) -> float:
        """Per node and stage, counted from the kernels. A division or a root counts as one."""
        n, nodes = self.order + 1.0, float(self.cell_nodes())
        if self.shape == "quad":
            inside, around = nodes, 4 * n
            algebra = 6 * n**3 + 19 * nodes + 2 * around
            gradients = 2 * n**3 + 30 * nodes + 11 * around
        else:
            inside, around = TRIANGLE_POINTS[self.order], 3 * n
            algebra = (3 * inside + around + 2) * nodes + 9 * inside + 2 * around
            gradients = 2 * inside * (nodes + around) + around * (7 * nodes + 10 * n) / 3
        algebra += 2 * around * (n + 1) + 5 * nodes
        physics = 17 * inside + 55 * around
        if self.equations == "navier-stokes":
            algebra += gradients + 10 * inside + 13 * around
            physics += 48 * (inside + around)
        return (4 * algebra + physics) / nodes


def cost(summary: dict[str, Any]) -> float:
    return float(summary["timing"]["ns_per_node_rhs"])


def print_spread(repeats: list[list[float]]) -> None:
    """Of the repeats of each of several measurements, over the best."""
    ordered = [sorted(times) for times in repeats if len(times) > 1]
    for name, ratios in (("second best", [times[1] / times[0] for times in ordered]),
                         ("slowest", [times[-1] / times[0] for times in ordered])):
        if ratios:
            print(f"The {name} run takes {statistics.median(ratios):.2f} times the best as a rule, "
                  f"and at most {max(ratios):.2f}.")


class Roofline:
    """A stage reads and writes a state and a sum: without blocking, 128 bytes for each node."""

    def __init__(self, program: Path) -> None:
        output = subprocess.check_output([program.parent / "bench" / "machine"], text=True)
        self.gflops, self.gbytes = map(float, output.split())

    def __str__(self) -> str:
        return f"This core's peak: {self.gflops} GFLOP/s, {self.gbytes} GB/s"

    def shares(self, case: Vortex, ns: float) -> str:
        return f"{case.flops() / ns / self.gflops:.0%}, {128 / ns / self.gbytes:.0%}"
