"""Small files that claim to be enormous are refused at once, without the memory that they claim."""

import resource
import shutil
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import ROOT, write_gas
from test_foreign_files import gadget, phantom

TRILLION = 10**12
MEMORY_CAP = 500 * 2**20


@pytest.fixture
def refusal(periastron):
    """The message of a command that must end with status 2 under a cap on its memory."""
    # The address sanitizer reserves terabytes of addresses, and has a cap of its own.
    is_sanitized = b"__asan_init" in Path(periastron.binary).read_bytes()
    cap = None if is_sanitized else lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    env = periastron.options["env"] | {"OMP_NUM_THREADS": "1", "ASAN_OPTIONS": "max_allocation_size_mb=500"}
    return lambda *words: periastron(*words, status=2, timeout=60, preexec_fn=cap, env=env).stderr


def claim(path, name, shape, **options):
    """Replaces a dataset by one of this shape that takes no room in the file."""
    with h5py.File(path, "a") as file:
        file.pop(name, None)
        file.create_dataset(name, shape, "f8", **options)


def test_gadget_binary(refusal, tmp_path):
    content = bytearray(gadget())
    struct.pack_into("<I", content, 4 + 96, TRILLION % 2**32)
    struct.pack_into("<I", content, 4 + 168, TRILLION // 2**32)
    (tmp_path / "snap").write_bytes(content)
    assert "claims 1e+12 particles and has 5" in refusal("info", "snap")
    struct.pack_into("<I", content, 4, TRILLION % 2**32)
    (tmp_path / "snap").write_bytes(content)
    assert "claims 3567587328 particles, but ends" in refusal("info", "snap")


def test_phantom_dump(refusal, tmp_path):
    layout = struct.pack("<Iq", 40, 7)
    (tmp_path / "dump").write_bytes(phantom("<", "f8", 1).replace(layout, struct.pack("<Iq", 40, TRILLION)))
    assert f"claims {TRILLION} particles" in refusal("info", "dump")


@pytest.mark.parametrize("chunks", [None, (1024, 3)], ids=["contiguous", "chunked"])
@pytest.mark.parametrize("form", ["gadget", "phantom", "own"])
@pytest.mark.parametrize(
    ("rows", "words"),
    [(TRILLION, "claims 3e+12 numbers"), (10**10, "GB of memory"), (10**6, "never written")],
)
def test_particles_in_hdf5(refusal, tmp_path, form, chunks, rows, words):
    path = tmp_path / "gas.hdf5"
    if form == "own":
        shutil.copy(ROOT / "tests/fixtures/format-1/blast/snapshot_0001.hdf5", path)
    elif form == "phantom":
        claim(path, "header/time", ())
    claim(path, "particles/xyz" if form == "phantom" else "PartType0/Coordinates", (rows, 3), chunks=chunks)
    assert words in refusal("info", path)
    (tmp_path / "run.toml").write_text('problem = {name = "file", path = "gas.hdf5"}\ntime.end = 1')
    assert words in refusal("run", "run.toml")


@pytest.mark.parametrize(
    "counts",
    [
        {"NumPart_ThisFile": TRILLION},
        {"NumPart_Total": TRILLION},
        {"NumPart_Total": TRILLION % 2**32, "NumPart_Total_HighWord": TRILLION // 2**32},
    ],
)
def test_the_header_of_gadget_or_swift(refusal, tmp_path, counts):
    write_gas(tmp_path / "gas.hdf5")
    with h5py.File(tmp_path / "gas.hdf5", "a") as file:
        file.create_group("Header").attrs.update({name: [count, 0, 0, 0, 0, 0] for name, count in counts.items()})
    assert "claims 1e+12 particles and has 216" in refusal("info", "gas.hdf5")


def test_velocities_that_were_never_written_are_zero(periastron, tmp_path):
    write_gas(tmp_path / "gas.hdf5")
    claim(tmp_path / "gas.hdf5", "PartType0/Velocities", (216, 3))
    periastron("convert", "gas.hdf5", "gas.csv")
    assert not np.genfromtxt(tmp_path / "gas.csv", delimiter=",", names=True)["vx"].any()


def test_a_long_attribute(refusal, tmp_path):
    with h5py.File(tmp_path / "gas.hdf5", "w", libver=("v110", "v110")) as file:
        file.create_group("Header").attrs["Time"] = np.zeros(1_000_001, "u1")
    assert "it has 1000001 numbers" in refusal("info", "gas.hdf5")


def test_a_dimension_that_is_no_number_is_three(periastron, tmp_path):
    write_gas(tmp_path / "gas.hdf5")
    with h5py.File(tmp_path / "gas.hdf5", "a") as file:
        file.create_group("Header").attrs["Dimension"] = np.nan
    periastron("convert", "gas.hdf5", "gas.csv")
    assert (tmp_path / "gas.csv").read_text().startswith("x,y,z,")


@pytest.mark.parametrize("form", ["hdf5", "compose"])
@pytest.mark.parametrize(
    ("side", "words"),
    [(10_000, ["has 1e+12 nodes"]), (460, ["GB of memory", "never written", "too short"])],
)
def test_the_grid_of_a_hot_table(refusal, tmp_path, form, side, words):
    axis = np.linspace(0.1, 0.5, side)
    table = tmp_path / "table"
    if form == "hdf5":
        with h5py.File(table, "w") as file:
            file.update(logrho=axis, logtemp=axis, ye=axis, energy_shift=0.0)
        claim(table, "logpress", (side,) * 3, chunks=(8, 8, 8))
    else:
        table.mkdir()
        for name in ("eos.t", "eos.nb", "eos.yq"):
            np.savetxt(table / name, [1, side, *axis])
        (table / "eos.thermo").write_text("939.5 938.3 1")
    (tmp_path / "s.toml").write_text('units.system = "cgs"\neos = {type = "table", path = "table"}\nstar.mass = 3e33')
    message = refusal("star", "s.toml")
    assert any(each in message for each in words), message


@pytest.mark.parametrize(
    ("part", "count", "words"),
    [("a.", 10**6, "nested more than"), ("[[star]]\n", 10**5, "more than 10000 keys"), ("#" * 100, 10**6, "16 MB")],
    ids=["deep", "many", "long"],
)
def test_a_parameter_file(refusal, tmp_path, part, count, words):
    (tmp_path / "run.toml").write_text(part * count + "a = 1")
    assert words in refusal("check", "run.toml")
