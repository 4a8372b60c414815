"""Reading a run's folder."""

import io
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from periastron._core import InputError
from periastron._units import Units

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Snapshot:
    """The gas at one time, in the run's units."""

    time: float
    dimensions: int
    units: Units
    parameters: dict[str, Any]
    box: Array  # the lower and the upper corner of the file's frame
    position: Array
    support: Array
    mass: Array
    density: Array

    @classmethod
    def read(cls, path: Path) -> "Snapshot":
        try:
            with h5py.File(path, "r", locking=False) as file:
                return cls._from_file(file)
        except (OSError, KeyError) as error:
            raise InputError(f"{path} is not a whole snapshot of Periastron: {error}") from error

    @classmethod
    def _from_file(cls, file: Any) -> "Snapshot":
        header, gas, units = file["Header"].attrs, file["PartType0"], file["Units"].attrs
        parameters = {
            key: tomllib.loads(f"value = {text.decode()}")["value"] for key, text in file["Parameters"].attrs.items()
        }
        return cls(
            time=float(header["Time"][0]),
            dimensions=int(header["Dimension"][0]),
            units=Units(
                mass=float(units["Unit mass in cgs (U_M)"][0]),
                length=float(units["Unit length in cgs (U_L)"][0]),
                time=float(units["Unit time in cgs (U_t)"][0]),
                is_physical=parameters["units.system"] != "dimensionless",
            ),
            parameters=parameters,
            box=np.array([np.zeros(3), header["BoxSize"]]) - header["Shift"],
            position=gas["Coordinates"][()] - header["Shift"],
            support=gas["SmoothingLength"][()],
            mass=gas["Masses"][()],
            density=gas["Density"][()],
        )

    def boundary(self, axis: int) -> str:
        kinds = np.atleast_1d(self.parameters["box.boundary"])
        return str(kinds[axis if len(kinds) > 1 else 0]) if axis < self.dimensions else "open"


def snapshot_paths(folder: Path) -> list[Path]:
    """In the order of time."""
    numbered = [path for path in folder.glob("snapshot_*.hdf5") if path.stem.removeprefix("snapshot_").isdigit()]
    if not numbered:
        raise InputError(f"{folder} has no snapshots; give the folder of a run")
    return sorted(numbered, key=lambda path: int(path.stem.removeprefix("snapshot_")))


def read_history(folder: Path) -> dict[str, Array]:
    """The columns of history.csv, without a last row that is still being written. Empty if there are no rows."""
    path = folder / "history.csv"
    header, _, rows = (path.read_text() if path.exists() else "").partition("\n")
    rows = rows[: rows.rfind("\n") + 1]
    if not rows:
        return {}
    try:
        return dict(zip(header.split(","), np.loadtxt(io.StringIO(rows), delimiter=",", ndmin=2).T, strict=True))
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from error
