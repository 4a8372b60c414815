"""Nuclear burning and neutrinos in whole runs."""

import h5py
import numpy as np
import periastron as pa
import pytest
from helpers import ROOT, assert_same_run, history_of, last_gas, write_gas
from independent_network import ISOTOPES, burn_with_pynucastro
from periastron._pictures import histories

ZONE = """
problem = {name = "uniform", particles = 16}
burning.network = "alpha"
eos.coulomb = false
"""
SMALL = {"problem.particles": 800, "relaxation.time": 1}
COLLISION = SMALL | {"orbit.separation": "18000 km", "time.end": 4}
HOT_STARS = SMALL | {"star.1.temperature": 1e11, "time.end": "0.3 ms"}


def fractions_of(gas):
    return np.array([gas[f"MassFractions{name.capitalize()}"] for name in ISOTOPES])


@pytest.mark.filterwarnings("ignore:C12 partition")
@pytest.mark.parametrize(
    ("mixture", "fuel", "density", "kelvin", "seconds"),
    [
        ("He", {"he4": 1}, 1e6, 3e9, 0.01),
        ("He", {"he4": 1}, 1e6, 1e9, 0.01),
        ("C 0.5, O 0.5", {"c12": 0.5, "o16": 0.5}, 1e7, 3e9, 0.1),
    ],
)
def test_a_zone_burns_as_in_pynucastro(periastron, tmp_path, mixture, fuel, density, kelvin, seconds):
    (tmp_path / "zone.toml").write_text(ZONE)
    state = {"problem.composition": mixture, "problem.density": density, "problem.temperature": kelvin}
    plain = {"burning.screening": "false", "burning.limiter": "none", "time.end": seconds}
    periastron("run", "zone.toml", settings=state | plain)
    gas, last = last_gas(tmp_path / "zone"), history_of(tmp_path / "zone")[-1]
    heat, temperature, ash = burn_with_pynucastro(fuel, gas["Density"][0], kelvin, seconds)
    assert last["energy_from_burning"] / last["mass"] == pytest.approx(heat, rel=0.02)
    assert gas["Temperature"] == pytest.approx(temperature, rel=0.02)
    assert fractions_of(gas)[:, 0] == pytest.approx(ash, abs=0.02)
    assert fractions_of(gas).sum(axis=0) == pytest.approx(1, abs=1e-12)


def test_moving_matter_burns_by_its_own_clock(periastron, tmp_path):
    def burnt(speed, name):
        lorentz_factor = 1 / np.sqrt(1 - speed**2)
        velocities = np.tile([speed * 2.99792458e10, 0, 0], (216, 1))
        masses = np.full(216, 1e6 * lorentz_factor / 216)
        helium = {"InternalEnergy": np.full(216, 3e17), "MassFractionsHe4": np.ones(216)}
        write_gas(tmp_path / f"{name}.hdf5", Velocities=velocities, Masses=masses, **helium)
        settings = {"units.system": "cgs", "spacetime.type": "minkowski", "eos.type": "helmholtz"}
        settings |= {"box.min": [0, 0, 0], "box.max": [1, 1, 1], "box.boundary": "periodic", "burning.network": "alpha"}
        periastron("run", f"{name}.toml", settings=settings | {"time.end": 1e-9 * lorentz_factor})
        return last_gas(tmp_path / name)["MassFractionsC12"]

    at_rest = burnt(0, "rest")
    assert at_rest.min() > 0
    assert burnt(0.8, "fast") == pytest.approx(at_rest, rel=1e-3)


@pytest.mark.parametrize("stepping", ["global", "individual"])
@pytest.mark.parametrize(
    ("example", "settings", "column"),
    [
        ("white-dwarf-collision", COLLISION, "energy_from_burning"),
        ("neutrino-merger", HOT_STARS, "energy_to_neutrinos"),
    ],
)
def test_a_run_keeps_its_books_and_its_bits(periastron, tmp_path, example, settings, column, stepping):
    settings = settings | {"time.stepping": stepping}
    periastron("run", example, "--out", "whole", settings=settings)
    run = pa.load(tmp_path / "whole")
    assert run.history[column][-1] > 0
    assert abs(histories.conservation_errors(run)["energy"]).max() < 0.02
    half = int(run.history["step"][-1]) * 3 // 4
    periastron("run", example, "--out", "parts", "--threads", 1, settings=settings | {"time.max_steps": half})
    periastron("resume", "parts", settings={"time.max_steps": 100000})
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    periastron("run", example, "--out", "ranks", "--threads", 1, settings=settings, ranks=2)
    assert_same_run(tmp_path / "whole", tmp_path / "ranks")


def test_the_report_and_the_manual_have_the_yields_and_the_neutrinos(periastron, tmp_path):
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for example, settings, words in [
        ("white-dwarf-collision", COLLISION, ["Ni56", "nuclear energy"]),
        ("neutrino-merger", HOT_STARS, ["energy in neutrinos", "mean energies"]),
    ]:
        periastron("run", example, settings=settings)
        page = pa.report(tmp_path / example).read_text()
        assert all(word in page for word in words)
        for column in history_of(tmp_path / example)[0]:
            assert column.removesuffix("_x").removesuffix("_y").removesuffix("_z") in manual


def test_layers_give_the_fractions_and_a_snapshot_hands_them_on(periastron, tmp_path):
    layers = {"star.1.composition": '["C 0.3, O 0.68, Ne22 0.02", "He"]', "star.1.layer_masses": '["0.1 Msun"]'}
    burning = {"eos.type": "helmholtz", "burning.network": "alpha", "time.max_steps": 0}
    periastron("run", "white-dwarf", settings=SMALL | layers | burning)
    first = history_of(tmp_path / "white-dwarf")[0]
    shares = [first[f"mass_{name}"] / first["mass"] for name in ISOTOPES[:4]]
    assert shares == pytest.approx(np.array([0.1, 0.15, 0.34, 0.01]) / 0.6, rel=0.1)
    (tmp_path / "again.toml").write_text(
        'problem = {name = "file", path = "white-dwarf/snapshot_0000.hdf5"}\nunits.system = "cgs"\ntime.end = 1'
    )
    periastron("run", "again.toml", settings=burning)
    assert fractions_of(last_gas(tmp_path / "again")) == pytest.approx(fractions_of(last_gas(tmp_path / "white-dwarf")))
    with h5py.File(tmp_path / "white-dwarf" / "snapshot_0000.hdf5", "r+") as file:
        file["PartType0/MassFractionsC12"][3] = -0.1
    assert "MassFractionsC12" in periastron("run", "again.toml", "--overwrite", settings=burning, status=2).stderr


def test_a_star_without_a_composition_is_told_what_it_burns(periastron, tmp_path):
    settings = {"eos.type": "helmholtz", "eos.mass_number": 4, "burning.network": "alpha", "time.max_steps": 0}
    assert "no mass fractions" in periastron("run", "white-dwarf", settings=SMALL | settings).stderr
    assert np.all(last_gas(tmp_path / "white-dwarf")["MassFractionsHe4"] == 1)


@pytest.mark.parametrize(
    ("example", "settings", "complaint"),
    [
        ("white-dwarf", {"burning.network": "alpha"}, 'needs eos.type = "helmholtz"'),
        ("detonation", {"neutrinos.scheme": "leakage"}, 'needs eos.type = "nuclear"'),
        ("detonation", {"hydro.mass_exchange": 0.1}, "keep their mass"),
        ("detonation", {"problem.composition": "C 0.5, O 0.4"}, "add up to 0.9"),
        ("sedov", {"eos.type": "helmholtz"}, "needs physical units"),
    ],
)
def test_what_cannot_work_is_refused(periastron, example, settings, complaint):
    assert complaint in periastron("check", example, settings=settings, status=2).stderr


@pytest.mark.parametrize("spacetime", ["frozen", "conformally-flat", "dynamical"])
def test_a_hot_relativistic_star_shines_with_its_light_shifted_to_the_red(periastron, tmp_path, spacetime):
    (tmp_path / "star.toml").write_text(
        """problem = {name = "star", particles = 1000, iterations = 40}
        units.system = "geometric"
        star = [{mass = 1.35, temperature = 5e10}]
        eos = {type = "nuclear", name = "SLy"}
        neutrinos.scheme = "leakage"
        time = {end = 100, max_steps = 8}"""
    )
    mesh = {} if spacetime == "frozen" else {"mesh.cells": 24, "mesh.symmetry": "equatorial"}
    periastron("run", "star.toml", settings=mesh | {"spacetime.type": spacetime})
    gas, history = last_gas(tmp_path / "star"), history_of(tmp_path / "star")
    local = np.sum(gas["Masses"] * gas["NeutrinoCoolings"])
    far = sum(history[-1][f"luminosity_nu_{kind}"] for kind in ("e", "anti_e", "x"))
    assert 0.5 < far / local < 0.7  # the square of the lapse is 0.65 at the surface
    captured = history[0]["electron_fraction_mean"] - history[-1]["electron_fraction_mean"]
    assert captured * history[0]["mass"] == pytest.approx(history[-1]["leptons_to_neutrinos"], rel=1e-6)


@pytest.mark.parametrize(("rate", "is_held"), [(-1e10, True), (1e10, False)])
def test_the_shock_limiter_holds_back_only_gas_that_is_being_crushed(periastron, tmp_path, rate, is_held):
    side = np.linspace(-0.5, 0.5, 6)
    cube = np.stack(np.meshgrid(side, side, side), -1).reshape(-1, 3)
    helium = {"Masses": np.full(216, 1e4), "InternalEnergy": np.full(216, 3e17), "MassFractionsHe4": np.ones(216)}
    write_gas(tmp_path / "gas.hdf5", Coordinates=cube, Velocities=rate * cube, **helium)

    def carbon(limiter):
        settings = {"units.system": "cgs", "eos.type": "helmholtz", "burning.network": "alpha", "time.max_steps": 2}
        periastron("run", "gas.toml", "--out", limiter, settings=settings | {"burning.limiter": limiter})
        return history_of(tmp_path / limiter)[-1]["mass_c12"]

    free = carbon("none")
    assert free > 0
    assert carbon("shock") == pytest.approx(0 if is_held else free, abs=1e-3 * free)
