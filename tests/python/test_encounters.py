"""Orbits, black holes, and the results that a run writes."""

import re

import numpy as np
import periastron as pa
import pytest
from helpers import assert_same_run, history_of, summary_of, wait_for

STARS = """
problem = {name = "binary", particles = 900}
relaxation.time = 0
time.end = 0
star = [{mass = 2, radius = 1}, {mass = 1, radius = 1}]
"""
PLUNGE = """
problem = {name = "binary", particles = 600}
units.system = "cgs"
star = {mass = "1.4 Msun", radius = "13 km"}
black_hole.mass = "4 Msun"
orbit = {penetration = 0.7, separation = "50 km"}
eos.gamma = 2
relaxation.time = 1
kilonova.opacity = "10 cm^2/g"
hydro.scheme = "signal-velocity"
time = {end = "2 ms", courant = 0.4}
output = {interval = "1 ms", trajectories = "unbound"}
"""


def start_of(periastron, settings, text=STARS):
    (periastron.folder / "b.toml").write_text(text)
    periastron("run", "b.toml", settings=settings)
    return pa.load(periastron.folder / "b")[0]


def relative_motion(gas):
    return [values[gas.star == 1].mean(0) - values[gas.star == 2].mean(0) for values in (gas.position, gas.velocity)]


@pytest.mark.parametrize(
    ("orbit", "pericentre", "energy"),
    [
        ({"separation": 5}, 5, -0.3),
        ({"separation": 9, "eccentricity": 0.5}, 3, -0.25),
        ({"pericentre": 3, "eccentricity": 0.5, "separation": 4}, 3, -0.25),
        ({"penetration": 2}, 1, 0),
        ({"pericentre": 3, "eccentricity": 2}, 3, 0.5),
        ({"pericentre": 3, "speed_at_infinity": 2}, 3, 2),
        ({"pericentre": 0, "speed_at_infinity": 1}, 0, 0.5),
    ],
    ids=str,
)
def test_an_orbit_has_its_pericentre_and_energy(periastron, orbit, pericentre, energy):
    gas = start_of(periastron, {f"orbit.{key}": value for key, value in orbit.items()})
    r, v = relative_motion(gas)
    assert v @ v / 2 - 3 / np.linalg.norm(r) == pytest.approx(energy, abs=1e-10)
    assert np.cross(r, v)[2] == pytest.approx(np.sqrt(2 * pericentre * (energy * pericentre + 3)), abs=1e-10)
    assert r @ v < 1e-10
    assert gas.mass @ np.c_[gas.position, gas.velocity] == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("force", ["newtonian", "paczynski-wiita", "tejeda-rosswog"])
def test_a_star_reaches_its_pericentre_about_a_hole(periastron, tmp_path, force):
    text = """
        problem = {name = "binary", particles = 100}
        units.system = "geometric"
        relaxation.time = 0
        gravity.radiation_reaction = false
        star = {mass = 1e-8, radius = 0.004}
        hydro = {kernel = "m4", neighbours = 40}
        eos.gamma = 2
        black_hole = {mass = 0.1, step_factor = 0.01}
        orbit = {pericentre = 2, separation = 2.1}"""
    start_of(periastron, {"black_hole.force": force, "time.end": 5}, text)
    assert min(row["separation"] for row in history_of(tmp_path / "b")) == pytest.approx(2, rel=1e-4)


def test_tidal_stars_keep_their_bulges_and_have_their_own_vorticity(periastron, tmp_path):
    settings = {
        "orbit.separation": 5,
        "orbit.preparation": "tidal",
        "star.1.spin": 0.2,
        "eos.gamma": 2,
        "relaxation.time": 20,
    }
    gas = start_of(periastron, settings | {"problem.particles": 1500, "time.end": 4, "relaxation.tolerance": 1e-5})

    def shape(gas, star):
        r = gas.position[gas.star == star]
        return np.linalg.eigh(np.cov(r[:, :2].T))

    for star, spin in ((1, 0.2 * np.sqrt(2)), (2, 0)):
        own = gas.star == star
        slopes = np.linalg.lstsq(np.c_[gas.position[own], np.ones(own.sum())], gas.velocity[own], rcond=None)[0]
        assert slopes[0, 1] - slopes[1, 0] == pytest.approx(2 * spin, abs=1e-10)
    last = pa.load(tmp_path / "b")[-1]
    (before, _), (after, axes) = shape(gas, 2), shape(last, 2)
    # The tide raises the moments' difference to k₂ M' R⁵/a³, where n = 1 has k₂ = 15/π² - 1.
    assert np.diff(before) == pytest.approx((15 / np.pi**2 - 1) * 2 / 5**3, rel=0.3)
    assert np.diff(after) == pytest.approx(np.diff(before), rel=0.15)
    assert abs(axes[:, 1] @ relative_motion(last)[0][:2]) == pytest.approx(5, rel=0.01)


def test_an_approximate_start_fills_eggletons_lobe(periastron):
    gas = start_of(periastron, {"orbit.preparation": "approximate"})
    donor = gas.position[gas.star == 2]
    extent = np.linalg.norm(donor - donor.mean(0), axis=1).max()
    assert extent / relative_motion(gas)[0][0] == pytest.approx(0.3208, abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"orbit.separation": 1.9}, "sum of their radii, 2"),
        ({"orbit.pericentre": 3, "orbit.separation": 2.5}, "at least 3"),
        ({"orbit.eccentricity": 1}, "needs orbit.pericentre"),
        ({"orbit.pericentre": 3, "orbit.penetration": 1}, "orbit.pericentre has no effect"),
        ({"orbit.pericentre": 3, "orbit.synchronised": "true"}, "orbit.synchronised has no effect"),
        ({"orbit.synchronised": "true"}, "relaxation.time is 0"),
        ({"orbit.synchronised": "true", "star.1.spin": 0.1, "relaxation.time": 1}, "follows from the orbit"),
        ({"black_hole.mass": 3}, "black_hole.absorbing_radius is missing"),
        ({"black_hole.mass": 3, "black_hole.absorbing_radius": 1}, "takes 1 [[star]] section, not 2"),
        ({"black_hole.mass": 3, "black_hole.force": "paczynski-wiita"}, "needs the speed of light"),
        ({"orbit.frame": "corotating", "orbit.angular_momentum_loss": 0.01}, 'must be "inertial"'),
        ({"kilonova.opacity": 1}, "needs physical units"),
    ],
    ids=str,
)
def test_an_impossible_encounter_is_refused(periastron, tmp_path, settings, words):
    (tmp_path / "b.toml").write_text(STARS)
    assert words in periastron("check", "b.toml", settings=settings, status=2).stderr


@pytest.fixture(scope="module")
def disruption(tmp_path_factory):
    folder = tmp_path_factory.mktemp("disruption")
    (folder / "plunge.toml").write_text(PLUNGE)
    return pa.run(folder / "plunge.toml", out=folder / "run")


def test_the_tables_hold_the_masses_of_the_history(disruption):
    last = {name: values[-1] for name, values in disruption.history.items()}
    parts = [last[f"mass_{name}"] for name in ("remnant", "disc", "unbound", "black_hole")]
    assert sum(parts) == pytest.approx(last["mass"], rel=1e-12)
    assert min(parts[1:]) > 0
    assert disruption.ejecta["mass"].sum() == pytest.approx(last["mass_unbound"], rel=1e-12)
    assert 0.8 < disruption.fallback["mass"].sum() / last["mass_disc"] <= 1 + 1e-12
    assert 1e40 < disruption.kilonova["luminosity"].max() < 1e44
    assert disruption[-1].black_hole.mass == last["mass_black_hole"]
    assert "An estimate only" in pa.report(disruption).read_text()


def test_a_trajectory_ends_at_its_particle(disruption):
    last = disruption[-1]
    latest = max(path["time"][-1] for path in disruption.trajectories.values())
    paths = {id: path for id, path in disruption.trajectories.items() if path["time"][-1] == latest}
    assert len(paths) * last.mass[0] == pytest.approx(disruption.history["mass_unbound"][-1], rel=0.2)
    for id, path in paths.items():
        assert (np.diff(path["time"]) > 0).all()
        ahead = path["position_x"][-1] + (last.time - latest) * path["velocity_x"][-1]
        assert ahead == pytest.approx(last.x[last.id == id], abs=2e4)


@pytest.mark.parametrize("penetration", [0.85, 1])
def test_a_stream_of_debris_is_no_remnant_but_a_core_is(periastron, tmp_path, penetration):
    """Guillochon & Ramirez-Ruiz (2013) find that such a star is wholly disrupted from 0.9 on."""
    settings = {"problem.particles": 1500, "orbit.penetration": penetration, "time.end": "8 h"}
    periastron("run", "tidal-disruption", "--out", "run", settings=settings)
    results = summary_of(tmp_path / "run")["results"]
    assert (results["mass_remnant"] > 0) == (penetration < 0.9)
    assert results["mass_unbound"] == pytest.approx(results["mass_disc"], rel=0.15)


def test_the_strain_of_any_observer_is_that_of_a_run_with_that_observer(periastron, tmp_path, merger):
    run = pa.load(merger)
    assert run.strain()[0] == pytest.approx(run.history["strain_plus"], rel=1e-6, abs=1e-29)
    observer = {"observer.inclination": 1, "observer.azimuth": 2, "observer.distance": "100 Mpc", "time.max_steps": 5}
    periastron("run", merger / "parameters.toml", "--out", "tilted", settings=observer)
    tilted = pa.load(tmp_path / "tilted").history
    for found, name in zip(run.strain(1, 2, "100 Mpc"), ("strain_plus", "strain_cross"), strict=True):
        assert found[:6] == pytest.approx(tilted[name], rel=1e-6, abs=0)
    # On a circle h₊ has (1 + cos² i)/2 of the amplitude on the axis, and hₓ has cos i.
    plus, cross = run.strain(1)
    assert np.hypot(plus / ((1 + np.cos(1) ** 2) / 2), cross / np.cos(1))[0] == pytest.approx(
        np.hypot(*run.strain())[0], rel=0.05, abs=0
    )


def test_a_snapshot_with_a_hole_is_valid_input(periastron, tmp_path, disruption):
    (tmp_path / "on.toml").write_text(f'problem = {{name = "file", path = "{disruption.paths[-1]}"}}\ntime.end = 0')
    periastron("run", "on.toml", settings={"units.system": "geometric"})
    before, after = disruption[-1].black_hole, pa.load(tmp_path / "on")[0]
    assert after.black_hole.mass * after.units.in_cgs((1, 0, 0)) == pytest.approx(before.mass)
    assert after.black_hole.position * after.units.in_cgs((0, 1, 0)) == pytest.approx(before.position)
    assert after.black_hole.angular_momentum * after.units.in_cgs((1, 2, -1)) == pytest.approx(before.angular_momentum)
    twice = {"units.system": "cgs", "black_hole.mass": "1 Msun"}
    assert "has a black hole already" in periastron("run", "on.toml", "--out", "x", settings=twice, status=2).stderr


def test_ballistic_ejecta_reach_the_speeds_of_the_table(periastron, tmp_path, disruption):
    (tmp_path / "e.toml").write_text(f"""
        problem = {{name = "ejecta", path = "{disruption.paths[-1]}"}}
        units.system = "cgs"
        ejecta.motion = "ballistic"
        time.end = "100 s"
        output = {{interval = "1 s", growth = 10}}""")
    periastron("run", "e.toml")
    run = pa.load(tmp_path / "e")
    assert list(run.times) == [0, 1, 10, 100]
    table = disruption.ejecta
    expected = np.average((table["speed_low"] + table["speed_high"]) / 2, weights=table["mass"])
    assert run[-1].speed.mean() == pytest.approx(expected, rel=0.05)
    assert run[0].mass.sum() == pytest.approx(table["mass"].sum())
    time = np.geomspace(1e-6, 100, 100_000)
    power = 2e18 * (0.5 - np.arctan((time - 1.3) / 0.11) / np.pi) ** 1.3
    assert run.history["energy_from_decay"][-1] == pytest.approx(
        table["mass"].sum() * power[1:] @ np.diff(time), rel=1e-3
    )


@pytest.mark.parametrize("stepping", ["global", "individual"])
def test_a_hole_gives_the_same_bits_on_ranks_and_across_a_stop(periastron, tmp_path, stepping):
    (tmp_path / "plunge.toml").write_text(PLUNGE)
    settings = {
        "time.stepping": stepping,
        "time.end": "1.5 ms",
        "output.trajectories": "all",
        "output.trajectory_stride": 50,
    }
    periastron("run", "plunge.toml", "--out", "whole", settings=settings)
    steps = summary_of(tmp_path / "whole")["steps"]
    periastron(
        "run",
        "plunge.toml",
        "--out",
        "parts",
        settings=settings | {"time.max_steps": 3 * steps // 4},
        ranks=3,
    )
    assert summary_of(tmp_path / "parts")["particles"] < 600
    periastron("resume", "parts", settings={"time.max_steps": 2 * steps}, ranks=2)
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    for name in ("trajectories.csv", "ejecta.csv", "fallback.csv"):
        assert (tmp_path / "whole" / name).read_text() == (tmp_path / "parts" / name).read_text()


def test_an_approach_and_a_corotating_run_go_on_after_a_stop(periastron, tmp_path):
    settings = {"problem.particles": 400, "orbit.approach_time": 2, "orbit.frame": "corotating", "time.end": 10}
    periastron("run", "white-dwarf-mass-transfer", "--out", "whole", settings=settings)
    job = periastron.start(
        "run",
        "white-dwarf-mass-transfer",
        "--out",
        "parts",
        settings=settings | {"output.checkpoint_minutes": 1e-4, "time.max_steps": 20},
    )
    wait_for((tmp_path / "parts" / "checkpoint_setup_binary.hdf5").exists)
    job.terminate()
    job.communicate()
    periastron("resume", "parts", settings={"output.checkpoint_minutes": 15}, ranks=2)
    periastron("resume", "parts", settings={"time.max_steps": 1000})
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def test_gas_that_circles_the_remnant_does_not_hold_the_step_back():
    direction = np.random.default_rng(1).normal(size=(200, 3))
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    gas = pa.Particles(direction, mass=1e-9, velocity=10 * direction, internal_energy=0)
    gas.position[0], gas.velocity[0] = [1, 0, 0], [0, 1, 0]
    settings = {"black_hole": {"mass": 1, "absorbing_radius": 0.01}, "ejecta.motion": "ballistic"}
    simulation = pa.Simulation(gas, settings)
    simulation.advance(1e4)
    assert len(simulation.snapshot()) == 199
    assert simulation.diagnostics()["step"] < 1000


def test_a_newtonian_binary_starts_at_the_frequency_of_its_waves(periastron, tmp_path):
    text = re.sub(
        r"^separation = .*",
        'gw_frequency = "500 Hz"',
        periastron("examples", "neutron-stars-irrotational").stdout,
        flags=re.MULTILINE,
    )
    (tmp_path / "own.toml").write_text(text)
    periastron("run", "own.toml", settings={"problem.particles": 600, "orbit.preparation": "isolated", "time.end": 0})
    kepler = (1.32712e26 * 2.7 / (500 * np.pi) ** 2) ** (1 / 3)
    assert history_of(tmp_path / "own")[0]["separation"] == pytest.approx(kepler, rel=1e-3)


def test_a_newtonian_star_moves_as_a_whole(periastron, tmp_path):
    periastron("run", "polytrope", settings={"problem.particles": 300, "star.velocity": "[0, 0.5, 0]", "time.end": 0})
    first = history_of(tmp_path / "polytrope")[0]
    assert first["momentum_y"] == pytest.approx(0.5 * first["mass"])
