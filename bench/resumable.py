"""Runs that are kept in a folder, so that a second call of a study goes on where the first has ended."""

import json
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


class RunError(Exception):
    """With the last line that the run has said."""


def run_to_end(command: str, example: str, folder: Path, settings: Iterable[str]) -> dict[str, Any]:
    """Returns the summary."""
    start = ["run", example, "--out", str(folder), *(f"--set={each}" for each in settings)]
    words = ["resume", str(folder)] if (folder / "parameters.toml").exists() else start
    said = subprocess.run([command, *words], capture_output=True, text=True, check=False)
    if said.returncode != 0:
        raise RunError(said.stderr.splitlines()[-1])
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
    return summary


def history_of(folder: Path) -> NDArray[np.void]:
    return np.genfromtxt(folder / "history.csv", delimiter=",", names=True)
