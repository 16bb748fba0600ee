"""What a second rank adds to an explicit step: by the run's own account, and by Cachegrind's."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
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


def side_by_side(runner: Runner, case: Vortex, steps: int, copies: int, *settings: str) -> float:
    """The cost on one rank while as many such runs share the machine: that of the slowest."""
    def alone(k: int) -> float:
        folder = runner.folder / f"copy-{k}"
        folder.mkdir(exist_ok=True)
        return cost(case.run(replace(runner, ranks=1, folder=folder), steps, *settings))

    with ThreadPoolExecutor(copies) as pool:
        return max(pool.map(alone, range(copies)))


def with_cells(cells: float) -> Vortex:
    return Vortex(cells=round((cells / 2)**0.5))


@dataclass
class Pair:
    """The best of some runs on two ranks, and the best cost of one rank's share on its own."""

    summary: dict[str, Any]
    alone: float

    def seconds(self, *items: str) -> float:
        return sum(float(self.summary["parallel"][f"mean_{item}_s"]) for item in items)

    def share(self, *items: str) -> float:
        return self.seconds(*items) / self.seconds("kernel")

    def message(self) -> tuple[float, float]:
        """The bytes of one, and the seconds that it takes from a rank's work."""
        parallel = self.summary["parallel"]
        return (parallel["halo_bytes"] / parallel["halo_messages"],
                2 * self.seconds("pack", "message", "wait") / parallel["halo_messages"])


def measure(runner: Runner, cells: int, seconds: float, rounds: int) -> dict[str, Pair]:
    one, two = with_cells(cells), with_cells(2 * cells)
    # Runs side by side must be long enough to overlap, or the best of them had the cache alone.
    steps = max(50, round(seconds / 20e-9 / STAGES / one.nodes()))
    runs: dict[str, list[dict[str, Any]]] = {name: [] for name in TRANSPORTS}
    alone = []
    for _ in range(rounds):
        alone.append(side_by_side(runner, one, steps, 2, *SETTINGS))
        for name, variables in TRANSPORTS.items():
            pair = replace(runner, ranks=2, wrapper=("env", *variables))
            runs[name].append(two.run(pair, steps, *SETTINGS))
    return {name: Pair(min(found, key=cost), min(alone)) for name, found in runs.items()}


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
    print("\n| Cells a rank | Transport | Packing | Messaging | Waiting | Reductions | Together | "
          "Cost over one rank's |\n" + "|---" * 8 + "|")
    for cells, by_transport in pairs.items():
        for name, pair in by_transport.items():
            print(f"| {cells:,} | {name} |", *(f"{pair.share(item):.1%} |" for item in ACCOUNT),
                  f"{pair.share(*ACCOUNT):.1%} | {cost(pair.summary) / pair.alone:.2f} |")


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
    """A message's seconds, as so many for itself and so many for each byte: least squares of the
    relative errors. The largest parts are left out, whose waits are the machine's noise."""
    size, seconds = np.array(sorted(pair.message() for pair in pairs)[:3]).T
    per_byte, latency = np.polyfit(size, seconds, 1, w=1 / seconds)
    return max(latency, 0), max(per_byte, 0)
