"""Binaries in a dynamical spacetime: solved for, read from a file, and converted from LORENE."""

import lzma
import re
import shutil
import subprocess

import h5py
import numpy as np
import periastron as pa
import pytest
from helpers import assert_same_run
from periastron._pictures import radiation
from periastron._units import Units

ROUGH = {"problem.particles": 1000, "problem.iterations": 20, "mesh.levels": 3, "time.max_steps": 2}
SOLVER = {"solver.cells": 24, "solver.tolerance": 1e-3}
FROM_FILE = """
problem = {name = "initial-data", path = "data.hdf5"}
units.system = "geometric"
mesh = {cells = 24, symmetry = "equatorial"}
time.end = "12 ms"
output.interval = "0.5 ms"
"""
MS1B = 'eos = {type = "piecewise", name = "MS1b"}'


def solve(periastron, tmp_path, settings, out="solved", **options):
    periastron("run", "relativistic-merger", "--out", out, settings=ROUGH | SOLVER | settings, **options)
    with h5py.File(tmp_path / out / "solved_initial_data.hdf5") as file:
        return {name: np.squeeze(value) for name, value in file["Header"].attrs.items()}


def post_newtonian(masses, frequency, spin=0):
    """The ADM mass and the angular momentum of a circle, to second order (Blanchet 2014). The second body may spin."""
    mass = sum(masses)
    share, x = masses[0] * masses[1] / mass**2, (mass * frequency) ** (2 / 3)
    coupling = spin * x**1.5 * (4 / 3 * (masses[1] / mass) ** 2 + share)
    binding = 1 - (9 + share) / 12 * x + 2 * coupling - (81 - 57 * share + share**2) / 24 * x**2
    turning = 1 + (9 + share) / 6 * x - 2.5 * coupling + (81 - 57 * share + share**2) / 24 * x**2
    return mass - share * mass * x / 2 * binding, share * mass**2 / np.sqrt(x) * turning + spin * masses[1] ** 2


def test_unequal_stars_are_solved_alike_on_ranks_and_their_data_serve_again(periastron, tmp_path):
    unequal = {"star.2.mass": 1.1, "orbit.separation": 45}
    header = solve(periastron, tmp_path, unequal)
    mass, angular_momentum = post_newtonian([1.35, 1.1], header["OrbitalFrequency"])
    assert header["Mass"] == pytest.approx(mass, abs=2e-3)
    assert header["AngularMomentum"] == pytest.approx(angular_momentum, rel=0.02)
    history = pa.load(tmp_path / "solved").history
    assert history["angular_momentum_z"][0] == pytest.approx(angular_momentum, rel=0.03)
    assert abs(history["momentum_y"][0]) < 1e-3
    assert history["mass_unbound_bernoulli"][-1] == 0

    solve(periastron, tmp_path, unequal | {"time.max_steps": 1}, "split", ranks=2)
    periastron("resume", "split", settings={"time.max_steps": 2})
    assert_same_run(tmp_path / "solved", tmp_path / "split")

    shutil.copy(tmp_path / "solved" / "solved_initial_data.hdf5", tmp_path / "data.hdf5")
    (tmp_path / "again.toml").write_text(FROM_FILE + MS1B)
    resolved = pa.load(tmp_path / "solved").parameters
    same = {key: resolved[key] for key in ("mesh.spacing", "spacetime.total_mass")}
    periastron("run", "again.toml", settings=ROUGH | same | {"time.max_steps": 1})
    assert (
        "give the [eos] of the data" in periastron("check", "again.toml", settings={"eos.name": "SLy"}, status=2).stderr
    )
    (tmp_path / "data.hdf5").unlink()
    periastron("resume", "again", settings={"time.max_steps": 2})
    assert_same_run(tmp_path / "solved", tmp_path / "again")
    assert "Bernoulli" in pa.report(tmp_path / "again").read_text()


def test_gas_beyond_the_last_sphere_is_booked(periastron, tmp_path):
    solve(periastron, tmp_path, {"mesh.wave_radii": "[14]", "time.max_steps": 0})
    run = pa.load(tmp_path / "solved")
    gas = run[0]
    outside = np.linalg.norm(gas.position, axis=1) > 14
    assert 0.3 < outside.mean() < 0.6
    # The gas is bound, so its energy is less than its rest mass.
    assert 0.7 < run.history["mass_escaped"][0] / gas.mass[outside].sum() < 1
    turning = gas.mass * np.cross(gas.position, gas.velocity)[:, 2]
    share = run.history["angular_momentum_escaped_z"][0] / run.history["angular_momentum_z"][0]
    assert share == pytest.approx(turning[outside].sum() / turning.sum(), rel=0.05)


def test_a_star_orbits_a_spinning_hole(periastron, tmp_path):
    header = solve(
        periastron, tmp_path, {"black_hole.mass": 5, "black_hole.spin": 0.4, "orbit.separation": 60, "mesh.levels": 4}
    )
    mass, angular_momentum = post_newtonian([1.35, 5], header["OrbitalFrequency"], 0.4)
    assert header["Mass"] == pytest.approx(mass, rel=2e-3)
    assert header["AngularMomentum"] == pytest.approx(angular_momentum, rel=0.03)
    history = pa.load(tmp_path / "solved").history
    assert history["mass_horizon"][0] == pytest.approx(5, rel=0.01)
    assert history["angular_momentum_horizon_z"][0] == pytest.approx(10, rel=0.02)
    assert history["position_centre_y"][-1] < 0 < history["position_companion_y"][-1]


def test_stars_that_fall_from_afar_have_about_the_sum_of_their_masses_in_any_units(periastron, tmp_path):
    header = solve(
        periastron,
        tmp_path,
        {"orbit.pericentre": 0, "orbit.separation": "120 km", "units.system": "cgs", "mesh.levels": 4},
    )
    # The binding energy of the same stars at rest would be 0.022.
    assert header["Mass"] / 1.476625e5 == pytest.approx(2.7, abs=0.004)
    assert abs(header["AngularMomentum"]) < 1e-6 * header["Mass"] ** 2


@pytest.mark.parametrize(
    ("settings", "masses"),
    [
        ({"star.mass": 1.99, "orbit.separation": 45}, [1.99, 1.99]),
        ({"star.mass": 1.99, "star.2.mass": 1.0, "orbit.separation": 40}, [1.99, 1.0]),
        ({"star.mass": 1.7, "black_hole.mass": 17, "orbit.separation": 200, "mesh.levels": 5}, [1.7, 17]),
    ],
)
def test_compact_stars_are_solved(periastron, tmp_path, settings, masses):
    header = solve(periastron, tmp_path, settings | {"eos.name": "SLy", "time.max_steps": 0, "solver.cells": 32})
    mass, angular_momentum = post_newtonian(masses, header["OrbitalFrequency"])
    assert header["Mass"] == pytest.approx(mass, rel=2e-3)
    assert header["AngularMomentum"] == pytest.approx(angular_momentum, rel=0.03)


def test_a_binary_starts_at_the_frequency_that_is_asked_for(periastron, tmp_path):
    example = re.sub(
        r"separation = .*", 'gw_frequency = "600 Hz"', periastron("examples", "relativistic-merger").stdout
    )
    (tmp_path / "own.toml").write_text(example)
    periastron("run", "own.toml", settings=ROUGH | SOLVER | {"time.max_steps": 0, "solver.tolerance": 1e-5})
    with h5py.File(tmp_path / "own" / "solved_initial_data.hdf5") as file:
        assert file["Header"].attrs["OrbitalFrequency"] / np.pi / 4.92549e-6 == pytest.approx(600, rel=3e-3)
        solved = file["Header"].attrs["AngularMomentum"][0]
    assert pa.load(tmp_path / "own").history["angular_momentum_z"][0] == pytest.approx(solved, rel=1e-4)
    for settings, words in [({"orbit.separation": 30}, "remove one"), ({"orbit.gw_frequency": "3 kHz"}, "overlap")]:
        assert words in periastron("check", "own.toml", settings=settings, status=2).stderr


def test_trial_orbits_make_an_orbit_round(periastron, tmp_path):
    settings = {"spacetime.type": "conformally-flat", "orbit.separation": 34, "orbit.frequency_factor": 1.004}
    settings |= {"problem.particles": 400, "mesh.courant": 2, "time.max_steps": 0, "orbit.eccentricity_rounds": 2}
    said = periastron("run", "relativistic-merger", settings=settings).stderr
    first, second = map(float, re.findall(r"has the eccentricity ([\d.]+)", said))
    assert first > 0.008
    assert second < first / 3


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"solver.iterations": 2}, r"do not converge: the residual is 0\.\d"), ({"orbit.separation": 19}, "sheds mass")],
)
def test_a_solver_that_fails_says_why_and_starts_no_run(periastron, tmp_path, settings, words):
    result = periastron("run", "relativistic-merger", settings=ROUGH | SOLVER | settings, status=3)
    assert re.search(words, result.stderr)
    assert not list((tmp_path / "relativistic-merger").glob("*.hdf5"))


def write_weak_star(path):
    """A Newtonian polytrope of Γ = 2 and K = 200/π off the origin, in kilometres."""
    centre, radius, density = np.array([1.0, -2, 0.5]), 10.0, 2e-6
    mass = 4 * density * radius**3 / np.pi
    with h5py.File(path, "w") as file:
        file.create_group("Header").attrs.update({"Mass": mass, "StarCentres": centre, "LengthUnit": 1e5})
        for name, spacing in (("outer", 5.0), ("inner", 0.9)):
            axis = spacing * np.arange(-18, 19)
            r = np.linalg.norm(np.stack(np.meshgrid(axis, axis, axis, indexing="ij")[::-1], -1) - centre, axis=-1)
            shape = np.where(r < radius, np.sinc(r / radius), 0)
            depth = mass * (shape / radius + 1 / np.maximum(r, radius))
            fields = {
                "Lapse": 1 - depth,
                "Shift": np.zeros((*r.shape, 3)),
                "Metric": (1 + 2 * depth[..., None]) * [1, 0, 0, 1, 0, 1],
                "Curvature": np.zeros((*r.shape, 6)),
                "Density": density * shape,
                "Pressure": 200 / np.pi * (density * shape) ** 2,
                "Velocity": np.ones((*r.shape, 1)) * [0, 0, 1e-3],
            }
            group = file.create_group(f"Patches/{name}")
            group.update(fields)
            group.attrs.update({"Origin": [axis[0]] * 3, "Spacing": spacing})
    return mass / 1.476625, centre / 1.476625


def test_data_that_were_made_elsewhere_are_read_in_their_own_units(periastron, tmp_path):
    mass, centre = write_weak_star(tmp_path / "data.hdf5")
    (tmp_path / "star.toml").write_text(FROM_FILE + 'eos = {type = "ideal", gamma = 2}')
    periastron("run", "star.toml", settings=ROUGH | {"mesh.symmetry": "none", "problem.iterations": 100})
    run = pa.load(tmp_path / "star")
    gas = run[0]
    assert run.history["mass"][0] == pytest.approx(mass, rel=0.01)
    assert run.history["mass_adm"][0] == pytest.approx(mass, rel=0.02)
    assert gas.position.mean(axis=0) == pytest.approx(centre, abs=0.02)
    assert gas.velocity.mean(axis=0) == pytest.approx([0, 0, 1e-3], abs=1e-6)
    assert gas.density.max() == pytest.approx(2e-6 * 1.476625**2, rel=0.05)
    assert gas.pressure / gas.density**2 == pytest.approx(200 / np.pi / 1.476625**2, rel=0.01)


def test_a_damaged_placement_starts_again_from_the_data(periastron, tmp_path):
    write_weak_star(tmp_path / "data.hdf5")
    (tmp_path / "star.toml").write_text(FROM_FILE + 'eos = {type = "ideal", gamma = 2}')
    settings = ROUGH | {"mesh.symmetry": "none", "time.max_steps": 0}
    periastron("run", "star.toml", "--out", "unbroken", settings=settings)
    periastron("run", "star.toml", "--wall-limit", "0.001s", settings=settings, status=75)
    (tmp_path / "star" / "checkpoint_setup_star_1.hdf5").write_text("damaged")
    assert "done again" in periastron("resume", "star").stderr
    assert_same_run(tmp_path / "unbroken", tmp_path / "star")


def replace(file, name, values):
    del file[name]
    file[name] = values


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda file: file.pop("Patches"), "no initial data"),
        (
            lambda file: file["Header"].attrs.update(GeneratedBy=np.bytes_("Periastron 9.0"), FormatVersion=[99]),
            "data.hdf5 has format 99 from Periastron 9.0",
        ),
        (lambda file: file.pop("Patches/inner/Pressure"), "/Patches/inner/Pressure is missing"),
        (lambda file: file["Header"].attrs.pop("Mass"), "needs the attribute Mass"),
        (lambda file: file["Header"].attrs.create("StarCentres", [50.0, 0, 0]), "no patch has gas at the centre"),
        (lambda file: file["Header"].attrs.create("StarCentres", [0.0, 0]), "three numbers or six"),
        (lambda file: file["Patches/outer"].attrs.create("Spacing", 0), "one positive Spacing"),
        (lambda file: file.pop("Patches/inner"), "give it a finer patch"),
        (lambda file: replace(file, "Patches/outer/Shift", np.zeros((3, 37, 37, 37))), "the lapse's shape"),
        (lambda file: replace(file, "Patches/outer/Lapse", np.full((37, 37, 37), np.nan)), "not finite"),
        (lambda file: replace(file, "Patches/outer/Metric", -np.ones((37, 37, 37))), "metric that is not positive"),
        (lambda file: replace(file, "Patches/inner/Velocity", np.ones((37, 37, 37, 3))), "as fast as light"),
        (lambda file: replace(file, "Patches/inner/Density", np.ones((37, 37, 37))), "reaches the edge"),
        (
            lambda file: file.create_dataset("Patches/huge/Lapse", (4000,) * 3, float).parent.attrs.update(
                file["Patches/inner"].attrs
            ),
            "memory",
        ),
    ],
)
def test_faulty_data_are_refused_by_name(periastron, tmp_path, spoil, words):
    write_weak_star(tmp_path / "data.hdf5")
    with h5py.File(tmp_path / "data.hdf5", "a") as file:
        spoil(file)
    (tmp_path / "star.toml").write_text(FROM_FILE + 'eos = {type = "ideal", gamma = 2}')
    assert words in periastron("run", "star.toml", status=2).stderr
    assert not (tmp_path / "star").exists()


def test_the_binary_of_lorene_converts_with_its_published_sums(periastron, tmp_path, data):
    converter = periastron.binary.with_name("periastron-lorene")
    if not converter.exists():
        pytest.skip("LORENE is not installed")
    packed = data / "lorene" / "G2_I12vs12_D4R33T21_45km.resu.xz"
    refusal = subprocess.run([converter, packed, "data.hdf5"], capture_output=True, **periastron.options)
    assert (refusal.returncode, "unpack it" in refusal.stderr) == (2, True)
    (tmp_path / "resu").write_bytes(lzma.decompress(packed.read_bytes()))
    subprocess.run([converter, "resu", "data.hdf5", "--cells", "24"], check=True, **periastron.options)
    (tmp_path / "binary.toml").write_text(FROM_FILE + 'eos = {type = "polytrope", k = 123.6, gamma = 2}')
    periastron("run", "binary.toml", settings=ROUGH | {"mesh.levels": 6, "time.max_steps": 0})
    history = pa.load(tmp_path / "binary").history
    assert history["mass"] == pytest.approx(2 * 1.44513, rel=2e-3)
    assert history["mass_adm"] == pytest.approx(2.69461, rel=2e-3)
    assert history["angular_momentum_adm_z"] == pytest.approx(7.39308, rel=0.01)
    assert history["angular_momentum_z"] == pytest.approx(7.39308, rel=0.02)


@pytest.mark.parametrize("inclination", [0, 1, 2.5])
def test_the_multipoles_of_a_circular_binary_give_its_strain_from_any_side(inclination):
    class Waves:
        time = np.arange(0, 4e-3, 1e-5)
        phase = 3000 * time
        units = Units(is_physical=True)

    strain = np.concatenate([np.exp(-2j * Waves.phase), np.exp(2j * Waves.phase)]) * np.sqrt(16 * np.pi / 5)
    ones = np.ones(len(strain))
    Waves.waves = {"time": np.tile(Waves.time, 2), "radius": 3e7 * ones, "l": 2 * ones}
    Waves.waves |= {"m": np.repeat([2, -2], len(Waves.time))}
    Waves.waves |= {"far_strain_real": strain.real, "far_strain_imaginary": strain.imag}
    Waves.history = {"time": Waves.time, "mass_adm": [1.0]}
    Waves.parameters = {"observer.inclination": inclination, "observer.azimuth": 0.3, "observer.distance": "0.02 m"}
    time, plus, cross = radiation.observed_strain(Waves)
    phase = 2 * (3000 * (time + 3e7 / 2.99792458e10) - 0.3)
    assert plus == pytest.approx((1 + np.cos(inclination) ** 2) / 2 * np.cos(phase), abs=1e-9)
    assert cross == pytest.approx(np.cos(inclination) * np.sin(phase), abs=1e-9)


def test_a_ringing_signal_gives_its_peak_and_what_it_carries():
    class Waves:
        time = np.arange(0, 3000.0, 2)
        amplitude = np.exp(-(((time - 1000) / np.where(time < 1000, 200, 700)) ** 2))
        strain = amplitude * np.exp(-0.06j * time)
        ones = np.ones_like(time)

    waves = {"time": Waves.time, "radius": Waves.ones, "l": 2 * Waves.ones, "m": 2 * Waves.ones}
    Waves.waves = waves | {"strain_real": Waves.strain.real, "strain_imaginary": Waves.strain.imag}
    frequency, amplitude = radiation.late_spectrum(Waves)
    assert 2 * np.pi * frequency[np.argmax(amplitude)] == pytest.approx(0.06, rel=0.005)
    energy, angular_momentum = radiation.radiated(Waves, 1)
    assert energy == pytest.approx(0.06**2 * 450 * np.sqrt(np.pi / 2) / (16 * np.pi), rel=0.01)
    assert angular_momentum == pytest.approx(2 * energy / 0.06, rel=0.01)
