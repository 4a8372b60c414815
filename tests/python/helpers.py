import csv
import json
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SOLAR_MASS = 1.3271244e26 / 6.6743e-8  # grams
GEOMETRIC_LENGTH = 1.3271244e26 / 2.99792458e10**2  # centimetres


def gas_of(path):
    """A snapshot's datasets in the order of the identifiers, with the shift undone."""
    with h5py.File(path) as file:
        order = np.argsort(file["PartType0/ParticleIDs"][()])
        gas = {name: data[()][order] for name, data in file["PartType0"].items()}
        gas["Coordinates"] -= file["Header"].attrs["Shift"]
    return gas


def last_gas(folder):
    return gas_of(max(folder.glob("snapshot_*.hdf5")))


def history_of(folder):
    with (folder / "history.csv").open() as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def summary_of(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_same_run(first, second):
    assert (first / "history.csv").read_text() == (second / "history.csv").read_text()
    for name, values in last_gas(first).items():
        assert np.array_equal(values, last_gas(second)[name]), name


def has_rows(folder, count):
    history = folder / "history.csv"
    return history.exists() and history.read_text().count("\n") > count


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def write_gas(path, **changes):
    """A small cube of gas. A change of None leaves a dataset out."""
    side = (np.arange(6) + 0.5) / 6
    position = np.stack(np.meshgrid(side, side, side), -1).reshape(-1, 3)
    datasets = {
        "Coordinates": position,
        "Velocities": np.zeros_like(position),
        "Masses": np.full(len(position), 1 / len(position)),
        "InternalEnergy": np.ones(len(position)),
    }
    with h5py.File(path, "w") as file:
        for name, values in (datasets | changes).items():
            if values is not None:
                file[f"PartType0/{name}"] = values
    path.with_suffix(".toml").write_text(f'[problem]\nname = "file"\npath = "{path.name}"\n[time]\nend = 0.01\n')


def skip_under_sanitizers(command):
    """The address sanitizer reserves terabytes, which neither a cap on memory nor an emulator grants."""
    if b"__asan_init" in command.binary.read_bytes():
        pytest.skip("the command is built with the address sanitizer")
