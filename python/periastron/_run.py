"""Reading a run's folder, also while the run is going."""

import io
import json
import re
from collections.abc import Iterator
from functools import cached_property
from os import PathLike, fsencode
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from periastron import _core
from periastron._arrays import Array
from periastron._core import InputError
from periastron._particles import Snapshot
from periastron._settings import in_run_units
from periastron._units import (
    ENERGY,
    GRAVITATIONAL_CONSTANT,
    LENGTH,
    MASS,
    MASS_RATE,
    POWER,
    SPEED,
    SPEED_OF_LIGHT,
    TIME,
    Dimension,
    Units,
    attach,
)

# By the start of a column's name. The others are pure numbers.
HISTORY_DIMENSIONS: dict[str, Dimension] = {
    "time": TIME,
    "dt": TIME,
    "mass": MASS,
    "energy": ENERGY,
    "momentum": (1, 1, -1),
    "angular_momentum": (1, 2, -1),
    "separation": LENGTH,
    "position": LENGTH,
    "radius": LENGTH,
    "transfer_rate": MASS_RATE,
    "quadrupole": ENERGY,
    "speed": SPEED,
    "velocity": SPEED,
    "luminosity": POWER,
    "leptons": MASS,
}
# These do not follow the run's units.
HISTORY_UNITS = {"temperature": "K", "mean_energy": "MeV"}
STRAIN_PER_QUADRUPOLE = GRAVITATIONAL_CONSTANT / SPEED_OF_LIGHT**4


class Run:
    """The snapshots that a folder has now, as a sequence: `run[-1]` is the last. Each is read when it is asked for."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder)
        numbers = {path: path.stem.removeprefix("snapshot_") for path in self.folder.glob("snapshot_*.hdf5")}
        self.paths = sorted((path for path in numbers if numbers[path].isdigit()), key=lambda path: int(numbers[path]))
        if not self.paths:
            raise InputError(f"{folder} has no snapshots; give the folder of a run that has finished its set-up")

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, index: int) -> Snapshot:
        return Snapshot._of(_core.read_particles(self.paths[index]))

    def __iter__(self) -> Iterator[Snapshot]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Run of {len(self)} snapshots in {self.folder}>"

    def at(self, time: float) -> Snapshot:
        """The snapshot that is nearest to a time."""
        return self[int(np.argmin(abs(self.times - time)))]

    @cached_property
    def times(self) -> Array:
        """Of the snapshots."""
        return np.array([_time_of(path) for path in self.paths])

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self._setting[0])

    @property
    def units(self) -> Units:
        return self._setting[1]

    @property
    def title(self) -> str:
        """output.title, or else the folder's name."""
        name = fsencode(self.folder.resolve().name).decode(errors="replace")
        return str(self.parameters.get("output.title", name))

    @cached_property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv, without a last row that is still being written."""
        return self._table("history.csv")

    @cached_property
    def ejecta(self) -> dict[str, Array]:
        """The columns of ejecta.csv: the unbound mass by final speed and angle. Empty if there is none."""
        return self._table("ejecta.csv")

    @cached_property
    def ejecta_electron_fractions(self) -> dict[str, Array]:
        """The columns of ejecta_electron_fractions.csv: the unbound mass of hot matter by its electron fraction."""
        return self._table("ejecta_electron_fractions.csv")

    @cached_property
    def fallback(self) -> dict[str, Array]:
        """The columns of fallback.csv: the bound debris by the time of its return."""
        return self._table("fallback.csv")

    @cached_property
    def kilonova(self) -> dict[str, Array]:
        """The columns of kilonova_estimate.csv, a one-zone estimate of the light curve."""
        return self._table("kilonova_estimate.csv")

    @cached_property
    def waves(self) -> dict[str, Array]:
        """The columns of waves.csv: the multipoles of Ψ₄ and of the strain, in a dynamical spacetime."""
        return self._table("waves.csv")

    def mesh(self, index: int) -> list[dict[str, Array]]:
        """The plane z = 0 of each box in a snapshot, from the coarsest to the finest. Empty if there is no mesh.

        Each has its `edges` (left, right, bottom, top) and maps, whose row 0 is the bottom.
        """
        with h5py.File(self.paths[index], "r", locking=False) as file:
            return [
                {re.sub("(?<=.)(?=[A-Z])", "_", name).lower(): values[()] for name, values in box.items()}
                for _, box in sorted(file.get("Mesh", {}).items())
            ]

    @cached_property
    def trajectories(self) -> dict[int, dict[str, Array]]:
        """The columns of trajectories.csv for each particle, by its identifier."""
        table = self._table("trajectories.csv")
        if not table:
            return {}
        order = np.argsort(table["id"], kind="stable")
        ids, starts = np.unique(table.pop("id")[order], return_index=True)
        return {
            int(particle): {name: values[rows] for name, values in table.items()}
            for particle, rows in zip(ids, np.split(order, starts[1:]), strict=True)
        }

    def strain(
        self, inclination: float = 0, azimuth: float = 0, distance: float | str | None = None
    ) -> tuple[Array, Array]:
        """h₊ and hₓ at the times of the history, for any observer. Angles are in radians.

        The distance is by default the run's own, and may be a text such as "100 Mpc".
        """
        if "quadrupole_xx" not in self.history:
            raise InputError(f"{self.folder} has no quadrupole; that takes self-gravity and physical units")
        length = in_run_units(self.parameters["observer.distance"] if distance is None else distance, self.units)
        if length is None or not length > 0:
            raise InputError("the distance must be positive")
        quadrupole = np.array([[self.history["quadrupole_" + min(i + k, k + i)] for k in "xyz"] for i in "xyz"])
        outward = np.array([np.cos(azimuth), np.sin(azimuth), 0])
        p, q = np.cos(inclination) * outward - [0, 0, np.sin(inclination)], np.cross([0, 0, 1], outward)
        quadrupole *= STRAIN_PER_QUADRUPOLE * self.units.in_cgs((1, 1, -2)) / length
        return np.tensordot(np.outer(p, p) - np.outer(q, q), quadrupole), np.tensordot(2 * np.outer(p, q), quadrupole)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        path = self.folder / "summary.json"
        try:
            return dict(json.loads(path.read_bytes())) if path.exists() else {}
        except ValueError as error:
            raise InputError(f"{path} is damaged: {error}") from error

    def with_units(self, column: str) -> Any:
        """A column of the history as a unyt array."""
        if column not in self.history:
            raise InputError(f"the history has no column {column}; it has {', '.join(self.history)}")
        known = HISTORY_DIMENSIONS | {"density": (1, -self.parameters.get("box.dimensions", 3), 0)}
        dimension = next((powers for start, powers in known.items() if column.startswith(start)), (0, 0, 0))
        values = attach(self.history[column].copy(), dimension, self.units)
        unit = next((name for start, name in HISTORY_UNITS.items() if column.startswith(start)), None)
        return values if unit is None else type(values)(values.value, unit)

    def _table(self, name: str) -> dict[str, Array]:
        path = self.folder / name
        header, _, rows = (path.read_text() if path.exists() else "").partition("\n")
        rows = rows[: rows.rfind("\n") + 1]
        if not rows:
            return {}
        try:
            return dict(zip(header.split(","), np.loadtxt(io.StringIO(rows), delimiter=",", ndmin=2).T, strict=True))
        except ValueError as error:
            raise InputError(f"{path} is damaged: {error}") from error

    @cached_property
    def _setting(self) -> tuple[dict[str, Any], Units]:
        last = self[-1]
        return last.parameters, last.units


def load(path: str | PathLike[str]) -> Any:
    """A folder as a `Run`, and a file of particles in any format that the command reads as a `Snapshot`."""
    return Run(path) if Path(path).is_dir() else Snapshot._of(_core.read_particles(path))


def _time_of(path: Path) -> float:
    try:
        with h5py.File(path, "r", locking=False) as file:
            return float(file["Header"].attrs["Time"][0])
    except (OSError, KeyError) as error:
        raise InputError(f"{path} is not a whole snapshot: {error}") from error
