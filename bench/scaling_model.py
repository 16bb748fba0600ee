"""Models of one large mesh on more ranks than there are: METIS's parts, and measured costs."""

import json
import math
import subprocess
from dataclasses import dataclass, replace

from validation import ROOT, Runner
from vortex import Vortex

RANKS = [64, 256, 1024, 4096, 16384]
NEIGHBOURS = 6  # on average, as the parts of a plane mesh make a planar graph
EDGE_BYTES = 4 * 4 * 8  # an edge's nodes at order 3, with four components
STAGES_PER_REDUCTION = 15  # of lsrk4: the step's size, the shock sensor and the signals together
MOST_RANKS_PER_MEAN = 80  # at order 3; see cells_per_mean in src/solve/implicit/preconditioner.c
SOLVING = ("DGCoarseSolve", "MatLUFactorSym", "MatGetOrdering")


@dataclass
class Parts:
    ranks: int
    cells: int
    largest: int
    edges: float  # that a part shares with others, on average


def parts_of(runner: Runner, config: str, ranks: int, *settings: str) -> Parts:
    mesh = json.loads(subprocess.check_output(
        [runner.program, "mesh", ROOT / "configs" / config, "--json", "--parts", str(ranks),
         *(word for setting in settings for word in ("--set", setting))]))
    return Parts(ranks, mesh["triangles"], max(mesh["part_sizes"]), 2 * mesh["cut_edges"] / ranks)


@dataclass
class Network:
    name: str
    latency: float  # seconds for each message
    per_byte: float

    def exchanges(self, count: float, size: float) -> float:
        """With all neighbours, of `size` bytes in all."""
        return count * NEIGHBOURS * self.latency + size * self.per_byte

    def reduction(self, ranks: int) -> float:
        """By recursive doubling."""
        return math.log2(ranks) * self.latency


def explicit_efficiency(parts: Parts, network: Network, ns: float) -> float:
    """A stage is the largest part's work, and then its messages: nothing overlaps."""
    cell = ns * 1e-9 * Vortex().cell_nodes()
    stage = (parts.largest * cell + network.exchanges(1, parts.edges * EDGE_BYTES) +
             network.reduction(parts.ranks) / STAGES_PER_REDUCTION)
    return parts.cells * cell / parts.ranks / stage


@dataclass
class Iteration:
    """A linear iteration of the steady solver, with its share of the Newton steps."""

    cell: float  # seconds for each, without the LU of the cell means
    means: int  # on the mesh where the next two were measured
    solve: float
    factor: float
    exchanges: float
    edge_bytes: float  # sent for each shared edge
    reductions: float

    def coarse(self, parts: Parts) -> float:
        """Seconds on one rank. Nested dissection factors in n^(3/2); the rest is n log n."""
        n = parts.cells / math.ceil(parts.ranks / MOST_RANKS_PER_MEAN)
        return float(self.solve * n * math.log(n) / (self.means * math.log(self.means)) +
                     self.factor * (n / self.means)**1.5)

    def traffic(self, parts: Parts, network: Network) -> float:
        """The coarse solve gathers and scatters, which count as two more reductions."""
        return (network.exchanges(self.exchanges, parts.edges * self.edge_bytes) +
                (self.reductions + 2) * network.reduction(parts.ranks))


def measure_iteration(runner: Runner, side: int, rounds: int) -> Iteration:
    """On the bump: times from one rank's best run, and counts from two ranks."""
    mesh = f"mesh.cells={3 * side},{side}"
    logged = replace(runner, wrapper=("env", "PETSC_OPTIONS=-log_view :log.txt"))

    def timed() -> tuple[float, float, float]:
        summary = logged("bump.ini", mesh, "checkpoint.enabled=off")
        # An event's line, in each stage, starts with its name, count, their ratio, and its time.
        rows = [line.split() for line in (runner.folder / "log.txt").read_text().splitlines()]
        solve, factor = (sum(float(row[3]) for row in rows if row and row[0] in names)
                         for names in (SOLVING, ("MatLUFactorNum",)))
        count = summary["work"]["linear_iterations"]
        return summary["timing"]["solve_s"] / count, solve / count, factor / count

    whole, solve, factor = min(timed() for _ in range(rounds))
    library = runner.program.parent / "bench" / "mpi_count.so"
    counted = replace(runner, ranks=2, wrapper=("env", f"LD_PRELOAD={library}"))
    pair = counted("bump.ini", mesh, "checkpoint.enabled=off")
    halves, count = parts_of(runner, "bump.ini", 2, mesh), pair["work"]["linear_iterations"]
    return Iteration((whole - solve - factor) / halves.cells, halves.cells, solve, factor,
                     pair["parallel"]["halo_messages"] / 2 / count,
                     pair["parallel"]["halo_bytes"] / 2 / halves.edges / count,
                     int((runner.folder / "reductions.txt").read_text()) / count)


def print_models(runner: Runner, side: int, networks: list[Network], ns: float,
                 iteration: Iteration) -> None:
    every = [parts_of(runner, "vortex.ini", ranks, f"mesh.cells={side},{side}") for ranks in RANKS]
    print(f"\nA model, not a measurement, of {every[0].cells:,} cubic triangles at {ns:.1f} ns. "
          f"A linear iteration has {iteration.exchanges:.1f} exchanges and "
          f"{iteration.reductions:.1f} reductions.")
    for network in networks:
        print(f"{network.name}: {network.latency * 1e6:.1f} microseconds a message, and "
              f"{network.per_byte * 1e9:.2f} ns a byte")
    rows = {"Largest part": [f"{p.largest:,}" for p in every]}
    for network in networks:
        rows[f"Explicit efficiency, {network.name}"] = [
            f"{explicit_efficiency(p, network, ns):.2f}" for p in every]
    rows["A linear iteration, ms: the cells"] = [
        f"{1e3 * p.largest * iteration.cell:.3g}" for p in every]
    for network in networks:
        rows[f"exchanges and reductions, {network.name}"] = [
            f"{1e3 * iteration.traffic(p, network):.2g}" for p in every]
    rows["the coarse LU, if all ranks share it evenly"] = [
        f"{1e3 * iteration.coarse(p) / p.ranks:.2g}" for p in every]
    rows["the coarse LU, if it gains nothing from them"] = [
        f"{1e3 * iteration.coarse(p):.0f}" for p in every]
    print("\n| Ranks |", *(f"{ranks:,} |" for ranks in RANKS))
    print("|---" * (1 + len(RANKS)) + "|")
    for name, row in rows.items():
        print(f"| {name} |", *(f"{entry} |" for entry in row))
