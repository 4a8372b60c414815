"""A snapshot carries its physics."""

import re
import shutil
import tomllib

import numpy as np
import periastron as pa
import pytest
from helpers import gas_of, history_of, last_gas

SMALL = {"problem.particles": 600, "time.max_steps": 4}
STAR = SMALL | {"relaxation.time": 1}
TOV = SMALL | {"problem.iterations": 20}
PHYSICS = ("units", "box", "eos", "gravity", "spacetime", "hydro", "burning", "neutrinos", "mesh")


def parameters_of(folder):
    return tomllib.loads((folder / "parameters.toml").read_text())


@pytest.fixture
def from_snapshot(periastron, tmp_path):
    """Runs from the first snapshot of the folder `first`, into `second`."""

    def run(settings=None, problem="file", **options):
        key = "problem.path" if problem in ("file", "ejecta") else "star.path"
        (tmp_path / "second.toml").write_text(f'problem.name = "{problem}"\ntime = {{end = 1e9, max_steps = 4}}\n')
        settings = {key: "first/snapshot_0000.hdf5"} | (settings or {})
        return periastron("run", "second.toml", "--overwrite", settings=settings, **options)

    return run


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("neutron-star", STAR),
        ("white-dwarf-collision", STAR),
        ("neutron-star-black-hole", STAR | {"black_hole.force": "paczynski-wiita"}),
        ("neutrino-merger", STAR),
        ("kerr-disruption", STAR),
        ("oscillating-star", TOV),
        ("relativistic-star", TOV),
        ("wall-shock", SMALL),
        ("rayleigh-taylor", SMALL | {"problem.particles": 2000}),
        ("gresho", SMALL | {"hydro.scheme": "mfm"}),
    ],
)
def test_a_run_from_a_snapshot_has_its_physics(periastron, from_snapshot, tmp_path, example, settings):
    periastron("run", example, "--out", "first", settings=settings)
    assert "was made with" not in from_snapshot().stderr
    first, second = parameters_of(tmp_path / "first"), parameters_of(tmp_path / "second")
    for section in PHYSICS:
        assert first.get(section, {}).items() <= second.get(section, {}).items(), section
    before, after = history_of(tmp_path / "first")[0], history_of(tmp_path / "second")[0]
    for name in ("energy_potential", "energy_kinetic", "energy_internal", "density_max"):
        assert after[name] == pytest.approx(before[name], rel=0.01, abs=1e-9), name
    # The stored run has it all, and needs the snapshot no more.
    shutil.rmtree(tmp_path / "first")
    assert "changes from 4 to 5" in periastron("resume", "second", settings={"time.max_steps": 5}).stderr


def test_plain_numbers_are_converted_to_other_units(periastron, from_snapshot, tmp_path):
    periastron("run", "oscillating-star", "--out", "first", settings=TOV)
    assert "was made with" not in from_snapshot({"units.system": "cgs"}).stderr
    assert parameters_of(tmp_path / "second")["eos"]["k"] == pytest.approx(1.455e5, rel=1e-3)  # 100 with G = c = 1
    before, after = (history_of(tmp_path / name)[0] for name in ("first", "second"))
    for name in ("energy_potential", "energy_internal"):
        assert after[name] / after["mass"] / 2.99792458e10**2 == pytest.approx(before[name] / before["mass"], rel=1e-3)


def test_what_is_given_prevails_and_is_warned_of(periastron, from_snapshot, tmp_path):
    periastron("run", "neutron-star", "--out", "first", settings=STAR)
    said = from_snapshot({"eos.gamma": 2, "gravity.self": "false"}).stderr
    assert re.search(r'warning: .* eos.type = "piecewise", and this run has "ideal"', said)
    assert re.search(r"warning: .* gravity.self = true, and this run has false", said)
    assert history_of(tmp_path / "second")[0]["energy_potential"] == 0


def test_a_simulation_from_a_snapshot_has_its_physics(periastron, tmp_path):
    periastron("run", "neutron-star", "--out", "first", settings=STAR)
    simulation = pa.Simulation(pa.load(tmp_path / "first")[0])
    assert simulation.diagnostics()["energy_total"] == pytest.approx(
        history_of(tmp_path / "first")[0]["energy_total"], rel=0.01
    )


def test_a_relaxed_star_brings_its_matter(periastron, from_snapshot, tmp_path):
    periastron("run", "neutron-star", "--out", "first", settings=STAR | {"hydro.kernel": "wendland-c2"})
    assert "may oscillate" not in from_snapshot(problem="binary").stderr
    first, second = parameters_of(tmp_path / "first"), parameters_of(tmp_path / "second")
    assert second["eos"] == first["eos"]
    assert second["hydro"]["kernel"] == "wendland-c2"


def test_gas_that_does_not_fit_its_metric_is_refused(periastron, from_snapshot):
    periastron("run", "oscillating-star", "--out", "first", settings=TOV)
    assert "does not fit its metric: its rest mass" in from_snapshot({"star.mass": 1.0}, status=2).stderr
    assert "general relativity" in from_snapshot(problem="star", status=2).stderr
    periastron("run", "neutron-star-merger", "--out", "first", "--overwrite", settings=STAR)
    for metric in ({}, {"spacetime.initial_data": "puncture"}):
        assert "does not fit its metric" in from_snapshot({"spacetime.type": "dynamical"} | metric, status=2).stderr
    periastron("run", "kerr-disruption", "--out", "first", "--overwrite", settings=STAR)
    other = {"kerr-schild": "boyer-lindquist", "boyer-lindquist": "kerr-schild"}
    own = parameters_of(periastron.folder / "first")["spacetime"]["coordinates"]
    from_snapshot({"spacetime.type": "schwarzschild", "time.max_steps": 0})
    first, second = (parameters_of(periastron.folder / name)["spacetime"] for name in ("first", "second"))
    assert (second["mass"], second["coordinates"]) == (first["mass"], own)
    assert "fits no others" in from_snapshot({"spacetime.coordinates": other[own]}, status=2).stderr


def test_a_relativistic_binary_is_continued_only_from_its_checkpoint(periastron, from_snapshot):
    coarse = TOV | {"solver.cells": 24, "solver.tolerance": 1e-3, "time.max_steps": 0}
    periastron("run", "relativistic-merger", "--out", "first", settings=coarse)
    assert "periastron resume" in from_snapshot(status=2).stderr
    assert "dynamical" in from_snapshot(problem="ejecta", status=2).stderr
    assert "snapshot" not in periastron("resume", "first", settings={"hydro.neighbours": 77}, status=2).stderr


def test_a_hole_keeps_clear_of_the_singularity_of_a_new_force(periastron, from_snapshot):
    periastron("run", "neutron-star-black-hole", "--out", "first", settings=STAR | {"black_hole.force": "newtonian"})
    assert "singular" in from_snapshot({"black_hole.force": "tejeda-rosswog"}, status=2).stderr


def test_ejecta_keep_the_hole_of_a_fixed_metric_and_their_last_speeds(periastron, from_snapshot, tmp_path):
    rng = np.random.default_rng(2)
    direction = rng.normal(size=(800, 3))
    direction /= np.linalg.norm(direction, axis=1)[:, None]
    radius, speed = rng.uniform(60, 120, 800), rng.uniform(0.15, 0.45, 800)
    pa.Particles(
        position=radius[:, None] * direction,
        velocity=speed[:, None] * direction,
        mass=np.full(800, 1e-9),
        internal_energy=np.full(800, 1e-9),
    ).write(tmp_path / "gas.hdf5")
    (tmp_path / "first.toml").write_text(
        'problem = {name = "file", path = "gas.hdf5"}\ntime.end = 0\nunits.system = "geometric"\n'
        'spacetime = {type = "schwarzschild", mass = 3, coordinates = "boyer-lindquist"}'
    )
    periastron("run", "first.toml")
    from_snapshot({"time.max_steps": 0, "ejecta.motion": "ballistic"}, problem="ejecta")
    lapse = 1 - 6 / radius
    energy = lapse / np.sqrt(lapse - speed**2 / lapse)
    gas = last_gas(tmp_path / "second")
    assert history_of(tmp_path / "second")[0]["mass_black_hole"] == 3
    assert list(gas["ParticleIDs"]) == list(gas_of(tmp_path / "gas.hdf5")["ParticleIDs"][energy > 1])
    last_speed = np.sqrt((gas["Velocities"] ** 2).sum(axis=1) - 6 / np.linalg.norm(gas["Coordinates"], axis=1))
    assert last_speed == pytest.approx(np.sqrt(1 - energy[energy > 1] ** -2), rel=1e-6)
    # Ejecta that are followed further keep their age.
    periastron("resume", "second", settings={"time.max_steps": 3})
    later = {"problem.path": "second/snapshot_0001.hdf5", "time.max_steps": 0}
    periastron("run", "second.toml", "--out", "third", settings=later)
    assert parameters_of(tmp_path / "third")["ejecta"]["age"] == history_of(tmp_path / "second")[-1]["time"] > 0


def test_a_file_that_is_given_a_scale_takes_its_matter_along(periastron, from_snapshot, tmp_path):
    periastron("run", "polytrope", "--out", "first", settings=STAR | {"eos.type": "polytrope"})
    sun = {"problem.mass_unit": "1 Msun", "problem.length_unit": "1 Rsun", "problem.velocity_unit": "436.76 km/s"}
    from_snapshot(sun | {"units.system": "cgs"})
    before, after = (history_of(tmp_path / name)[0] for name in ("first", "second"))
    assert after["energy_internal"] / after["energy_potential"] == pytest.approx(
        before["energy_internal"] / before["energy_potential"], rel=1e-3
    )
    assert "taken as they are with G" in from_snapshot({"units.system": "cgs", "time.max_steps": 0}).stderr


def test_one_changed_key_drops_no_others(periastron, from_snapshot, tmp_path):
    periastron("run", "relativistic-star", "--out", "first", settings=TOV | {"hydro.alpha": 0.7})
    from_snapshot({"hydro.precision": "double", "mesh.courant": 0.2, "time.max_steps": 0})
    first, second = parameters_of(tmp_path / "first"), parameters_of(tmp_path / "second")
    assert second["hydro"] == first["hydro"] | {"precision": "double"}
    assert second["mesh"] == first["mesh"] | {"courant": 0.2}


def test_resolved_parameters_take_nothing_more(periastron, from_snapshot, tmp_path):
    periastron("run", "sedov", "--out", "first", settings=SMALL | {"gravity.acceleration": "[0, 0, -1]"})
    from_snapshot()
    said = periastron("run", "second/parameters.toml", "--out", "third", "--unset", "gravity.acceleration").stderr
    assert "gravity.acceleration" in said
    assert history_of(tmp_path / "second")[-1]["momentum_z"] < -1e-6 < history_of(tmp_path / "third")[-1]["momentum_z"]
