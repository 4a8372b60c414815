"""The snapshots that a picture is of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike, fsencode
from pathlib import Path

import numpy as np

from periastron._arrays import Array
from periastron._core import InputError
from periastron._particles import Particles, Snapshot
from periastron._pictures.labels import Shown, literal, shown
from periastron._pictures.maps import drawable
from periastron._run import Run, load
from periastron._units import TIME

Subject = str | PathLike[str] | Run | Particles


@dataclass(frozen=True)
class Series:
    """A run, or a single snapshot."""

    title: str
    times: Array
    folder: Path  # where its pictures go
    source: Run | Snapshot

    @classmethod
    def of(cls, subject: Subject) -> "Series":
        path = Path(subject) if isinstance(subject, str | PathLike) else None
        if path is not None and not path.exists():
            raise InputError(f"{path} does not exist, so it has no snapshots; give the folder of a run, or a file")
        source = subject if path is None else load(path)
        if isinstance(source, Run):
            return cls(source.title, source.times, source.folder, source)
        assert isinstance(source, Particles)
        snapshot = drawable(source)
        return cls(
            "" if path is None else fsencode(path.name).decode(errors="replace"),
            np.array([snapshot.time]),
            Path(),
            snapshot,
        )

    def at(self, time: float) -> Snapshot:
        return self.source.at(time) if isinstance(self.source, Run) else self.source

    def spread(self, most: int) -> Array:
        """Up to this many of the times, from the first to the last."""
        return np.take(self.times, np.unique(np.round(np.linspace(0, len(self.times) - 1, most)).astype(int)))

    @property
    def vacuum(self) -> Run | None:
        """The run, if it has only a spacetime."""
        return self.source if isinstance(self.source, Run) and len(self.source[0]) == 0 else None

    def clock(self) -> Shown:
        return shown(TIME, self.source.units, float(self.times[-1]))


def all_series(subjects: Subject | Sequence[Subject]) -> list[Series]:
    listed = subjects if isinstance(subjects, Sequence) and not isinstance(subjects, str) else [subjects]
    if not listed:
        raise InputError("there is nothing to draw; name a run or a file")
    return [Series.of(subject) for subject in listed]


def side_by_side(series: list[Series], time: float) -> list[tuple[str, Snapshot]]:
    """Each at its nearest time, with a title."""
    clock = series[0].clock()
    panels = [(each, each.at(time)) for each in series]
    return [
        ((f"{literal(each.title)}, " if len(series) > 1 else "") + f"t = {clock.text(snapshot.time)}", snapshot)
        for each, snapshot in panels
    ]


def sample(series: list[Series], most: int) -> Iterator[Snapshot]:
    return (each.at(time) for each in series for time in each.spread(most))
