"""Bad input exits 2 with the cause, and writes nothing."""

import h5py
import numpy as np
import pytest
from helpers import gas_of, history_of, write_gas


def with_value(row, value, shape=(216,)):
    values = np.ones(shape)
    values[row] = value
    return values


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Masses": with_value(4, -1)}, "particle 5 (row 4, counted from 0) has Masses = -1"),
        ({"Masses": with_value(4, np.nan)}, "Masses = nan"),
        ({"Velocities": with_value(9, np.inf, (216, 3))}, "particle 10"),
        ({"InternalEnergy": with_value(0, -2)}, "not negative"),
        ({"InternalEnergy": None}, "add /PartType0/InternalEnergy"),
        ({"Velocities": None}, "no /PartType0/Velocities"),
        ({"Masses": np.ones(5)}, "216 rows"),
        ({"Coordinates": np.ones((216, 2))}, "N × 3"),
        ({"ParticleIDs": np.ones(216, int)}, "unique"),
        ({"Masses": np.full(216, b"one")}, "does not hold numbers"),
    ],
)
def test_bad_particles_are_named(periastron, tmp_path, changes, words):
    write_gas(tmp_path / "gas.hdf5", **changes)
    for command in ("run", "check"):
        message = periastron(command, "gas.toml", status=2).stderr
        assert "gas.hdf5" in message
        assert words in message
    assert not (tmp_path / "gas").exists()


@pytest.mark.parametrize(
    ("words", "settings", "message"),
    [
        (["run", "absent.toml"], {}, "absent.toml"),
        (["run", "sedow"], {}, 'did you mean "sedov"'),
        (["run", "sedov"], {"hydro.kernal": "m4"}, "hydro.kernel"),
        (["run", "sedov"], {"problem.particles": "2e9"}, "GB of memory"),
        (["run", "sedov", "--threads", "0"], {}, "--threads"),
        (["run", "sedov", "--wall-limit", "soon"], {}, "23h"),
        (["resume", "absent"], {}, "not the folder of a run"),
        (["verify", "sedow"], {}, 'did you mean "sedov"'),
        (["info", "absent.hdf5"], {}, "absent.hdf5"),
        (["plot", "absent"], {}, "no snapshots"),
    ],
)
def test_bad_commands_write_nothing(periastron, tmp_path, words, settings, message):
    assert message in periastron(*words, settings=settings, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_missing_end_time_stops_run_but_not_check(periastron, tmp_path):
    (tmp_path / "blast.toml").write_text('problem.name = "sedov"')
    assert "MB of memory" in periastron("check", "blast.toml").stdout
    assert "time.end is missing" in periastron("run", "blast.toml", status=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_parameter_file_saved_on_windows_reads_the_same(periastron, tmp_path, encoding):
    (tmp_path / "run.toml").write_text(periastron("examples", "sedov").stdout, encoding=encoding, newline="\r\n")
    assert periastron("check", "run.toml").stdout == periastron("check", "sedov").stdout


def test_a_path_starts_at_the_parameter_file(periastron, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    write_gas(tmp_path / "elsewhere" / "gas.hdf5")
    periastron("run", "elsewhere/gas.toml", "--out", "first")
    periastron("run", "first/parameters.toml", "--out", "second")
    assert history_of(tmp_path / "first") == history_of(tmp_path / "second")


def test_a_snapshot_is_input_in_other_units(periastron, tmp_path):
    small = {"problem.particles": 400, "relaxation.time": 0, "time.max_steps": 0}
    (tmp_path / "stars.toml").write_text('problem.name = "binary"\nunits.system = "cgs"\ntime.end = 1')
    periastron("run", "stars.toml", settings=small)
    (tmp_path / "again.toml").write_text('problem = {name = "file", path = "stars/snapshot_0000.hdf5"}\ntime.end = 0')
    without_units = {"gravity.self": "true", "units.system": "dimensionless"}
    assert "G = 1" in periastron("run", "again.toml", settings=without_units, status=2).stderr
    periastron("run", "again.toml", settings={"units.system": "geometric"})
    before, after = (gas_of(tmp_path / name / "snapshot_0000.hdf5") for name in ("stars", "again"))
    assert after["Masses"].sum() == pytest.approx(2.8)
    assert after["Coordinates"] * 1.476625e5 == pytest.approx(before["Coordinates"], abs=10)


def test_a_newer_format_is_refused_by_name(periastron, tmp_path):
    periastron("run", "sedov", settings={"problem.particles": 216, "time.max_steps": 0})
    with h5py.File(tmp_path / "sedov" / "checkpoint.hdf5", "r+") as file:
        file["Header"].attrs["FormatVersion"] = [99]
    assert "checkpoint.hdf5 has format 99" in periastron("resume", "sedov", status=2).stderr
    with h5py.File(tmp_path / "sedov" / "snapshot_0000.hdf5", "r+") as file:
        file["Header"].attrs["FormatVersion"] = [99]
    assert "snapshot_0000.hdf5 has format 99" in periastron("info", "sedov/snapshot_0000.hdf5", status=2).stderr
