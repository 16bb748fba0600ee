"""The cases of `make validate`. Each file here holds some, as functions marked with @case."""

import csv
import json
import os
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

# Open MPI otherwise refuses more ranks than cores.
MPI = {"OMPI_MCA_rmaps_base_oversubscribe": "1",
       "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}


@dataclass
class Row:
    """A quantity, which must lie within `tolerance` of its reference."""

    quantity: str
    value: float
    reference: float
    tolerance: float
    source: str

    def holds(self) -> bool:
        return abs(self.value - self.reference) <= self.tolerance


@dataclass
class Runner:
    """Runs configs. Each run replaces the results of the one before, in `folder`/out."""

    program: Path
    ranks: int
    folder: Path
    launcher: Sequence[str] = ("mpirun", "-n")
    timeout: float = 7200
    wrapper: Sequence[str] = ()  # a command that starts each rank

    def __call__(self, config: str | Path, *settings: str) -> dict[str, Any]:
        """Returns the summary. `config` is relative to configs/; a setting is SECTION.KEY=VALUE."""
        launcher = [*self.launcher, str(self.ranks)] if self.ranks > 1 else []
        words = [*launcher, *self.wrapper, str(self.program), str(ROOT / "configs" / config),
                 "--quiet"]
        for setting in ("output.directory=out", "output.vtk=off", "output.picture=off", *settings):
            words += ["--set", setting]
        done = subprocess.run(words, cwd=self.folder, text=True, capture_output=True,
                              stdin=subprocess.DEVNULL, env={**MPI, **os.environ},
                              timeout=self.timeout)
        if done.returncode:
            raise RuntimeError(f"{config}: {done.stderr.strip()}")
        return json.loads((self.folder / "out" / "summary.json").read_text())

    def table(self, name: str = "history.csv") -> dict[str, list[float]]:
        """The columns of a CSV file of the latest run."""
        with open(self.folder / "out" / name, newline="") as file:
            rows = list(csv.DictReader(file))
        return {column: [float(row[column]) for row in rows] for column in rows[0]}


Case = Callable[[Runner], list[Row]]
CASES: dict[str, Case] = {}


def case(function: Case) -> Case:
    """Its name is the function's, and the docstring describes it in docs/validation.md."""
    CASES[function.__name__.replace("_", "-")] = function
    return function
