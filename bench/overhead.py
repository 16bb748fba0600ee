"""What a second rank adds to an explicit step: by the run's own account, and by Cachegrind's."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from validation import Runner
from vortex import Vortex, cost

STAGES = 5
ACCOUNT = ("pack", "message", "wait", "reduce")
# Open MPI's settings. With another MPI, both are its default.
TRANSPORTS = {"shared memory": (),
              "TCP on loopback": ("OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,tcp",
                                  "OMPI_MCA_btl_tcp_if_include=lo")}
# With automatic steps, as in most runs.
SETTINGS = ("time.dt=", "exact.rho=")
CACHEGRIND = ("valgrind", "-q", "--tool=cachegrind", "--cache-sim=yes", "--LL=524288,8,64",
              "--cachegrind-out-file=cachegrind.%p")


def with_cells(cells: float) -> Vortex:
    return Vortex(cells=round((cells / 2)**0.5))


@dataclass
class Pair:
    """Some runs on two ranks. The machine's noise only adds time, so each item's best counts."""

    runs: list[dict[str, Any]]

    def seconds(self, *items: str) -> float:
        return sum(min(float(run["parallel"][f"mean_{item}_s"]) for run in self.runs)
                   for item in items)

    def kernel_cost(self) -> float:
        first = self.runs[0]
        return cost(first) * self.seconds("kernel") / float(first["timing"]["solve_s"])

    def share(self, *items: str) -> float:
        return self.seconds(*items) / self.seconds("kernel")

    def message(self) -> tuple[float, float]:
        """The bytes of one, and the seconds that it takes from a rank's work."""
        parallel = self.runs[0]["parallel"]
        return (parallel["halo_bytes"] / parallel["halo_messages"],
                2 * self.seconds("pack", "message", "wait") / parallel["halo_messages"])


def measure(runner: Runner, cells: int, seconds: float, rounds: int) -> dict[str, Pair]:
    case = with_cells(2 * cells)
    steps = max(12, round(seconds / 10e-9 / STAGES / case.nodes()))
    pairs = {name: Pair([]) for name in TRANSPORTS}
    for name in [*TRANSPORTS] * rounds:
        two = replace(runner, ranks=2, wrapper=("env", *TRANSPORTS[name]))
        pairs[name].runs.append(case.run(two, steps, *SETTINGS))
    return pairs


def own_events(path: Path) -> tuple[int, int]:
    """Instructions and misses of the last cache, in dg2d's own code: MPI spins while it waits."""
    names: list[str] = []
    ours, instructions, misses = False, 0, 0
    for line in path.read_text().splitlines():
        if line.startswith("events:"):
            names = line.split()[1:]
        elif line.startswith("fl="):
            ours = any(part in line for part in ("src/", "include/dg2d/", "intrin.h"))
        elif ours and line[:1].isdigit():
            count = dict(zip(names, map(int, line.split()[1:])))
            instructions += count["Ir"]
            misses += count.get("DLmr", 0) + count.get("DLmw", 0)
    path.unlink()
    return instructions, misses


def events(runner: Runner, case: Vortex, ranks: int, steps: int) -> tuple[float, ...]:
    """For each node and stage. The difference of two runs leaves out the set-up."""
    def total(length: int) -> list[int]:
        case.run(replace(runner, ranks=ranks, wrapper=CACHEGRIND), length, "exact.rho=")
        return [sum(column) for column in zip(*map(own_events, runner.folder.glob("cachegrind.*")))]

    return tuple((long - short) / (case.nodes() * STAGES * steps)
                 for short, long in zip(total(4), total(4 + steps)))


def print_times(pairs: dict[int, dict[str, Pair]]) -> None:
    print("\n| Cells a rank | Transport | Packing | Messaging | Waiting | Reductions | Together |\n"
          + "|---" * 7 + "|")
    for cells, by_transport in pairs.items():
        for name, pair in by_transport.items():
            print(f"| {cells:,} | {name} |", *(f"{pair.share(item):.1%} |" for item in ACCOUNT),
                  f"{pair.share(*ACCOUNT):.1%} |")


def print_events(runner: Runner, sizes: list[int]) -> None:
    if not shutil.which("valgrind"):
        print("\nThere is no valgrind on PATH, so instructions and cache misses are not counted.")
        return
    print("\n| Cells a rank | Instructions a node and stage, 1 / 2 ranks | "
          "Misses of a 512 kB cache, 1 / 2 ranks |\n" + "|---" * 3 + "|")
    for cells in sizes:
        try:
            one, two = (events(runner, with_cells(ranks * cells), ranks, 3) for ranks in (1, 2))
        except RuntimeError as error:
            print(f"Valgrind failed. It needs a build with ARCH=x86-64-v3.\n{error}")
            return
        print(f"| {cells:,} | {one[0]:.1f} / {two[0]:.1f} | {one[1]:.3f} / {two[1]:.3f} |",
              flush=True)


def fit(pairs: list[Pair]) -> tuple[float, float]:
    """A message's seconds, as those of the smallest and so many more for each byte. A straight line
    through all of them would give a message no cost, as MPI sends large ones in a slower way."""
    (small, latency), *_, (large, seconds) = sorted(pair.message() for pair in pairs)
    return latency, max(seconds - latency, 0) / (large - small)
