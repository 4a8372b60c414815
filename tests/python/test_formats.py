"""The files of every released format still open, and their runs go on."""

import re
import shutil
import tomllib

import h5py
import numpy as np
import pytest
from helpers import ROOT, gas_of, history_of
from periastron import load

FIXTURES = sorted(path.parent for path in (ROOT / "tests" / "fixtures").glob("format-*/*/parameters.toml"))
each_fixture = pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.name}")


def test_every_module_that_saves_a_state_has_a_fixture():
    saved = set()
    for path in (ROOT / "tests" / "fixtures").rglob("checkpoint*.hdf5"):
        with h5py.File(path) as checkpoint:
            saved |= set(checkpoint["Modules"])
    source = "".join(path.read_text() for path in (ROOT / "src").rglob("*pp"))
    modules = set(re.findall(r'name\(\) const override { return "(.+)"; }', source))
    # These save nothing, and act in the fixtures burning, buoyancy and clouds.
    assert modules - saved == {"hot gas", "uniform gravity", "cloud force", "averaged metric"}


def test_every_equation_of_state_has_a_fixture(periastron):
    refusal = periastron("check", "sedov", settings={"eos.type": "none"}, status=2).stderr
    known = set(refusal.partition("The choices are ")[2].strip().split(", "))
    assert known == {tomllib.loads((path / "parameters.toml").read_text())["eos"]["type"] for path in FIXTURES}


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_set_up_that_was_stopped_goes_on(periastron, tmp_path, ranks):
    fixture = ROOT / "tests" / "fixtures" / "format-1" / "unfinished"
    shutil.copytree(fixture / "relaxation", tmp_path / "run")
    assert "done again" not in periastron("resume", "run", ranks=ranks).stderr
    found, expected = history_of(tmp_path / "run")[-1], history_of(fixture)[-1]
    for column in ("step", "mass", "energy_kinetic", "energy_total"):
        assert found[column] == pytest.approx(expected[column], rel=1e-3), column


def test_a_trial_orbit_that_is_finished_is_not_run_again(periastron, tmp_path):
    """The fields of its mesh are zeroed, to keep the file small."""
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "unfinished" / "trial-orbit", tmp_path / "run")
    said = periastron("resume", "run").stderr
    assert "done again" not in said
    assert "trial orbit 1 has the eccentricity 0.0317" in said


@each_fixture
@pytest.mark.parametrize("lanes", [None, 4], ids=["as-written", "from-another-processor"])
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_checkpoint_continues_as_it_did_when_it_was_written(periastron, tmp_path, fixture, lanes, ranks):
    shutil.copytree(fixture, tmp_path / "run")
    if lanes:
        with h5py.File(tmp_path / "run" / "checkpoint.hdf5", "r+") as checkpoint:
            checkpoint["Domain/lanes"][...] = lanes
    expected = history_of(fixture)[-1]
    # Individual steps end where the groups make them, and those depend on the processor.
    is_individual = 'stepping = "individual"' in (fixture / "parameters.toml").read_text()
    end = (
        {"time.end": expected["time"], "time.max_steps": 100}
        if is_individual
        else {"time.max_steps": int(expected["step"])}
    )
    periastron("resume", "run", settings=end, ranks=ranks)
    found = history_of(tmp_path / "run")
    assert is_individual or len(found) == len(history_of(fixture))
    of_modules = {"energy_from_burning", "energy_to_neutrinos", "leptons_to_neutrinos"} & set(expected)
    for column in ("time", "mass", "energy_kinetic", "energy_total", "density_max", *of_modules):
        assert found[-1][column] == pytest.approx(expected[column], rel=1e-3), column


@each_fixture
def test_a_snapshot_is_read_whole(periastron, tmp_path, fixture):
    (snapshot,) = fixture.glob("snapshot_*.hdf5")
    assert "snapshot" in periastron("info", snapshot).stdout
    assert "checkpoint" in periastron("info", fixture / "checkpoint.hdf5").stdout
    (tmp_path / "again.toml").write_text(f'problem = {{name = "file", path = "{snapshot}"}}\ntime.end = 0')
    periastron("run", "again.toml", "--out", "inherited")
    # Its own matter could renew the energies from the densities.
    plain = {"eos.type": "ideal", "spacetime.type": "newtonian", "gravity.self": "false", "hydro.scheme": "default"}
    periastron("run", "again.toml", settings=plain | {"box.dimensions": load(snapshot).dimensions})
    before, after = gas_of(snapshot), gas_of(tmp_path / "again" / "snapshot_0000.hdf5")
    for name in ("Coordinates", "Velocities", "Masses", "InternalEnergy", "ParticleIDs"):
        assert np.allclose(after[name], before[name], rtol=0, atol=1e-12 * np.abs(before[name]).max()), name


@each_fixture
def test_a_parameter_file_still_resolves_to_its_own_values(periastron, fixture):
    def settings(text):
        return {line.partition("#")[0].strip() for line in text.splitlines()}

    resolved = periastron("check", fixture / "parameters.toml").stdout.replace(f"{fixture}/", "")
    assert settings((fixture / "parameters.toml").read_text()) <= settings(resolved)
