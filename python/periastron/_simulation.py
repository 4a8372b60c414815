"""Running simulations."""

import math
import os
import threading
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from periastron import _core
from periastron._core import InputError
from periastron._particles import Particles, Snapshot
from periastron._run import Run
from periastron._settings import Settings, assignments, in_run_units
from periastron._units import Units

Source = str | os.PathLike[str] | Settings


class Simulation:
    """A simulation in memory, which writes nothing.

    `source` is a parameter file, an example's name, a mapping of parameters, or `Particles`. `settings` change or add
    parameters, as --set does. Other Python threads run while it computes, and Ctrl-C ends it between steps.
    """

    def __init__(self, source: Source | Particles, settings: Settings | None = None) -> None:
        self._lock = threading.RLock()
        if isinstance(source, Particles):
            self._core = _core.Experiment(None, assignments(settings or {}), source._state)
        else:
            self._core = _core.Experiment(*_parameters(source, settings), None)

    @property
    def time(self) -> float:
        with self._lock:
            return self._core.time()

    @property
    def steps(self) -> int:
        with self._lock:
            return self._core.steps()

    @cached_property
    def units(self) -> Units:
        return self.snapshot().units

    def diagnostics(self) -> dict[str, float]:
        """The present row of history.csv."""
        with self._lock:
            return self._core.diagnostics()

    def fallbacks(self) -> dict[str, int]:
        """How often each floor or fallback has acted."""
        with self._lock:
            return self._core.fallbacks()

    def snapshot(self) -> Snapshot:
        """A copy of the present state."""
        with self._lock:
            return Snapshot._of(self._core.state())

    def step(self, until: float = math.inf) -> None:
        """Takes one step, which ends at `until` at the latest."""
        with self._lock:
            self._core.step(until)

    def advance(
        self, until: float | str | None = None, *, callback: Callable[["Simulation"], object] | None = None
    ) -> None:
        """Steps to exactly a time, such as 0.5 or "2 ms", and by default to time.end or time.max_steps.

        `callback(simulation)` is called after each step, and ends the stepping by returning True.
        """
        end: float | None = in_run_units(until, self.units) if isinstance(until, str) else until
        most_steps = None
        if end is None:
            end, most_steps = self._core.end(), self._core.max_steps()
        if end is None and most_steps is None:
            raise InputError("advance needs a time, or the parameter time.end")
        while self.time != end and (most_steps is None or self.steps < most_steps):
            self.step(math.inf if end is None else end)
            if callback is not None and _is_true(callback(self)):
                return


def run(
    source: Source, settings: Settings | None = None, *, out: str | os.PathLike[str], overwrite: bool = False
) -> Run:
    """Does what `periastron run` does. Ctrl-C leaves a checkpoint, and then raises KeyboardInterrupt."""
    _core.run(*_parameters(source, settings), out, overwrite)
    return Run(out)


def resume(folder: str | os.PathLike[str], settings: Settings | None = None) -> Run:
    """Does what `periastron resume` does."""
    _core.resume(folder, assignments(settings or {}))
    return Run(folder)


def _parameters(source: Source, settings: Settings | None) -> tuple[str | None, list[str]]:
    changes = assignments(settings or {})
    if isinstance(source, Mapping):
        return None, assignments(source) + changes
    if isinstance(source, Particles):
        raise InputError('a run in a folder reads its particles from a file; write them, and use problem.name = "file"')
    return os.fspath(source), changes


def _is_true(answer: object) -> bool:
    """Only a boolean counts, so that a callback may end in a call such as `file.write`."""
    return answer is True or answer is np.True_
