"""Relativistic runs and TOV stars, as a user meets them."""

import json
import re

import h5py
import numpy as np
import pytest
from helpers import assert_same_run, gas_of, history_of, last_gas, summary_of, write_gas
from periastron import exact

SMALL = {"problem.particles": 1500, "time.max_steps": 12}
FLYBY = SMALL | {"relaxation.time": 0.2, "orbit.separation": "55 km"}


def star_of(periastron, text):
    (periastron.folder / "star.toml").write_text('units.system = "geometric"\nspacetime.type = "frozen"\n' + text)
    (star,) = json.loads(periastron("star", "star.toml", "--json").stdout)
    return star


@pytest.mark.parametrize(
    "given",
    [
        'eos = {type = "polytrope", gamma = 2, k = 100}\nstar.central_density = 1.28e-3',
        'eos = {type = "polytrope", gamma = 2, k = 100}\nstar.mass = 1.400160',
        'eos = {type = "polytrope", gamma = 2}\nstar = {mass = 1.400160, radius = 9.585624}',
        'eos = {type = "ideal", gamma = 2, k = 100}\nstar.radius = 9.585624',
        'eos = {type = "ideal", gamma = 2}\nstar = {mass = 1.400160, central_density = 1.28e-3}',
    ],
)
def test_any_two_values_give_the_standard_star(periastron, given):
    star = star_of(periastron, given)
    expected = {"mass": 1.400160, "baryon_mass": 1.506176, "radius": 9.585624, "isotropic_radius": 8.125144}
    assert {key: star[key] for key in expected} == pytest.approx(expected, rel=1e-6)


def test_a_weak_field_has_the_newtonian_love_number(periastron):
    star = star_of(periastron, 'eos = {type = "polytrope", gamma = 2}\nstar = {mass = 1, radius = 1e6}')
    assert star["love_number"] == pytest.approx((15 / np.pi**2 - 1) / 2, rel=1e-4)


def test_a_quark_star_has_the_tides_of_a_uniform_one_when_light(periastron):
    assert star_of(periastron, 'eos.type = "bag"\nstar.mass = 0.002')["love_number"] == pytest.approx(0.75, rel=0.02)


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        ("neutron-star", {"spacetime.type": "frozen", "star.mass": 2.1}, "in general relativity, 2.048"),
        ("oscillating-star", {"gravity.self": "true"}, "gravity already"),
        ("oscillating-star", {"spacetime.type": "kerr"}, "would lie in the hole"),
        ("kerr-disruption", {"orbit.pericentre": "20 km"}, "plunges; its pericentre must be at least"),
        ("kerr-disruption", {"spacetime.spin": 1.2}, "at most 1"),
        ("wall-shock", {"problem.left": "[1, 1, 1]"}, "not below the speed of light"),
    ],
)
def test_what_cannot_be_is_refused(periastron, example, settings, words):
    assert words in periastron("check", example, settings=settings, status=2).stderr


def test_a_file_with_a_particle_at_the_speed_of_light_writes_nothing(periastron, tmp_path):
    velocities = np.zeros((216, 3))
    velocities[41] = [0.8, 0.6, 0]
    write_gas(tmp_path / "gas.hdf5", Velocities=velocities)
    assert "particle 42 " in periastron("run", "gas.toml", settings={"spacetime.type": "minkowski"}, status=2).stderr
    assert not (tmp_path / "gas").exists()


def test_a_snapshot_has_both_densities_and_is_valid_input(periastron, tmp_path):
    periastron("run", "relativistic-shock-tube", "--out", "tube", settings={"problem.particles": 400})
    gas = last_gas(tmp_path / "tube")
    assert gas["FrameDensity"] == pytest.approx(gas["Density"] / np.sqrt(1 - gas["Velocities"][:, 0] ** 2), rel=1e-12)
    states = {"left": (10, 0, 40 / 3), "right": (1, 0, 1e-6), "gamma": 5 / 3}
    solution = exact.shock_tube(gas["Coordinates"][:, 0], 0.4, relativistic=True, **states)
    assert np.abs(gas["Density"] / solution.density - 1).mean() < 0.04

    (tmp_path / "again.toml").write_text('problem = {name = "file", path = "tube/snapshot_0001.hdf5"}\ntime.end = 0')
    periastron("run", "again.toml", settings={"spacetime.type": "minkowski", "box.dimensions": 1})
    inner = np.abs(gas["Coordinates"][:, 0]) < 0.35
    assert last_gas(tmp_path / "again")["Pressure"][inner] == pytest.approx(gas["Pressure"][inner], rel=1e-4)


@pytest.mark.parametrize("coordinates", ["kerr-schild", "boyer-lindquist"])
def test_michels_flow_starts_with_its_exact_velocity(periastron, tmp_path, coordinates):
    settings = {"problem.particles": 2000, "time.end": 0, "spacetime.coordinates": coordinates}
    periastron("run", "michel-accretion", "--out", "run", settings=settings)
    gas = last_gas(tmp_path / "run")
    radius = np.linalg.norm(gas["Coordinates"], axis=1)
    expected = exact.michel(radius, kerr_schild=coordinates == "kerr-schild").velocity
    assert (gas["Coordinates"] * gas["Velocities"]).sum(axis=1) / radius == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("matter", [{}, {"eos.type": "piecewise", "eos.name": "APR4", "star.temperature": 1e10}])
def test_a_tov_star_stays_as_it_was_placed(periastron, tmp_path, matter):
    (tmp_path / "star.toml").write_text(
        'problem = {name = "star", particles = 1500}\nunits.system = "cgs"\nspacetime.type = "frozen"\ntime.end = 2e-4'
    )
    (model,) = json.loads(periastron("star", "star.toml", "--json", settings=matter).stdout)
    periastron("run", "star.toml", settings=matter)
    history = history_of(tmp_path / "star")
    assert history[0]["mass"] == pytest.approx(model["baryon_mass"], rel=1e-12)
    assert history[0]["density_max"] == pytest.approx(model["central_density"], rel=0.08)
    assert [row["density_max"] for row in history] == pytest.approx(
        len(history) * [history[0]["density_max"]], rel=0.01
    )
    assert np.ptp(last_gas(tmp_path / "star")["Masses"]) == 0


def test_a_star_keeps_its_density_when_it_is_put_on_an_orbit(periastron, tmp_path):
    medians = []
    for separation in ("80 km", "300 km"):
        settings = FLYBY | {"orbit.separation": separation, "time.max_steps": 0}
        periastron("run", "kerr-disruption", "--out", "run", "--overwrite", settings=settings)
        medians.append(np.median(gas_of(tmp_path / "run" / "snapshot_0000.hdf5")["Density"]))
    assert medians[0] == pytest.approx(medians[1], rel=0.03)


def test_a_star_is_not_crushed_by_its_gravity_as_it_falls_towards_a_hole(periastron, tmp_path):
    settings = {
        "problem.particles": 600,
        "relaxation.tolerance": 1e-4,
        "time.end": "1.2 ms",
        "orbit.pericentre": "60 km",
    }
    periastron("run", "kerr-disruption", "--out", "run", settings=settings)
    history = history_of(tmp_path / "run")
    assert max(row["density_max"] for row in history) < 1.15 * history[0]["density_max"]
    assert history[-1]["energy_from_frame"] > 1e-3
    assert history[-1]["energy_total"] - history[-1]["energy_from_frame"] == pytest.approx(
        history[0]["energy_total"], abs=1e-4
    )


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("michel-accretion", SMALL),
        ("michel-accretion", SMALL | {"time.stepping": "individual", "hydro.energy_variable": "thermokinetic"}),
        ("oscillating-star", SMALL | {"problem.iterations": 10}),
        ("kerr-disruption", FLYBY),
    ],
)
def test_a_run_is_the_same_when_resumed_and_on_several_ranks(periastron, tmp_path, example, settings):
    periastron("run", example, "--out", "whole", settings=settings)
    periastron("run", example, "--out", "parts", settings=settings | {"time.max_steps": 5})
    periastron("resume", "parts", settings={"time.max_steps": 12})
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    periastron("run", example, "--out", "ranks", settings=settings, ranks=2)
    assert_same_run(tmp_path / "whole", tmp_path / "ranks")


def write_gas_about_a_hole(path, first):
    """One falling particle at that place, eight on the axis, and a shell around them."""
    directions = np.random.default_rng(1).normal(size=(207, 3))
    shell = 30 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    position = np.vstack([[first], [[0, 0, z] for z in (-2.5, 2.5, -3, 3, -4, 4, -6, 6)], shell])
    velocity = np.zeros_like(position)
    velocity[0, 2] = -0.1
    write_gas(path, Coordinates=position, Velocities=velocity, InternalEnergy=np.full(216, 1e-3))


@pytest.mark.parametrize("integrator", ["leapfrog", "rk3"])
@pytest.mark.parametrize("coordinates", ["kerr-schild", "boyer-lindquist"])
@pytest.mark.parametrize("spin", [0, 0.9, 1])
def test_gas_on_the_axis_or_the_horizon_is_finite_or_absorbed(periastron, tmp_path, spin, coordinates, integrator):
    horizon = 1 + np.sqrt(1 - spin**2)
    write_gas_about_a_hole(tmp_path / "gas.hdf5", [0, 0, horizon if coordinates == "kerr-schild" else 2.3])
    settings = {"spacetime.type": "kerr", "spacetime.spin": spin, "spacetime.coordinates": coordinates}
    periastron("run", "gas.toml", settings=settings | {"time.end": 60, "time.integrator": integrator})
    gas, history = last_gas(tmp_path / "gas"), history_of(tmp_path / "gas")
    assert all(np.isfinite(values).all() for values in gas.values())
    assert np.isfinite([list(row.values()) for row in history]).all()
    assert 1 not in gas["ParticleIDs"]
    assert gas["Masses"].sum() + history[-1]["mass_absorbed"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("place", "coordinates", "complaint"),
    [
        ([0, 0, 0], "kerr-schild", "on the singularity"),
        ([0.6, 0, 0], "kerr-schild", "on the singularity"),
        ([0, 0, 1.8], "boyer-lindquist", "coordinates are singular"),
    ],
)
def test_gas_where_a_metric_has_no_value_is_refused(periastron, tmp_path, place, coordinates, complaint):
    write_gas_about_a_hole(tmp_path / "gas.hdf5", place)
    settings = {"spacetime.type": "kerr", "spacetime.spin": 0.6, "spacetime.coordinates": coordinates}
    assert re.search(f"particle 1 .* {complaint}", periastron("run", "gas.toml", settings=settings, status=2).stderr)


def test_gas_at_the_centre_of_a_frozen_star_stays_there(periastron, tmp_path):
    side = np.linspace(-3, 3, 7)
    lattice = np.stack(np.meshgrid(side, side, side), -1).reshape(-1, 3)
    ones = np.ones(len(lattice))
    write_gas(
        tmp_path / "gas.hdf5",
        Coordinates=lattice,
        Velocities=0 * lattice,
        Masses=1e-3 * ones,
        InternalEnergy=0.1 * ones,
    )
    star = {"star.central_density": 1.28e-3, "eos.type": "polytrope", "eos.k": 100, "eos.gamma": 2}
    periastron(
        "run", "gas.toml", settings=star | {"units.system": "geometric", "spacetime.type": "frozen", "time.end": 5}
    )
    gas = last_gas(tmp_path / "gas")
    assert all(np.isfinite(values).all() for values in gas.values())
    assert gas["Coordinates"][len(lattice) // 2] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("integrator", ["leapfrog", "rk3"])
def test_a_failed_recovery_names_its_particle_and_keeps_the_state(periastron, tmp_path, integrator):
    settings = {"problem.particles": 400, "time.integrator": integrator, "time.max_steps": 3}
    periastron("run", "relativistic-shock-tube", "--out", "tube", settings=settings)
    with h5py.File(tmp_path / "tube" / "checkpoint.hdf5", "r+") as file:
        file["Particles/momentum"][200, 0] = 1e200  # its square overflows
        culprit = file["Particles/id"][200]
    error = periastron("resume", "tube", settings={"time.max_steps": 9}, status=3).stderr.splitlines()[-1]
    assert re.search(rf"the \w+ of particle {culprit} .* in the \w+ of step 4", error), error
    assert summary_of(tmp_path / "tube")["steps"] == history_of(tmp_path / "tube")[-1]["step"] == 3
