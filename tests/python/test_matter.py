"""Cold matter and its stars, against formulas and the tables' own columns."""

import json

import numpy as np
import periastron as pa
import pytest
from helpers import SOLAR_MASS, assert_same_run, summary_of

C = 2.99792458e10
FITS = {"SLy": 34.384, "APR3": 34.392, "apr4": 34.269, "MPA1": 34.495, "MS1b": 34.855, "H4": 34.669, "ENG": 34.437}
MATTER = [{"type": "degenerate"}, {"type": "piecewise", "name": "SLy"}, {"type": "piecewise", "name": "ALF2"}]


def matter(**keys):
    return pa.EquationOfState(units="cgs", **keys)


def stars_of(periastron, *words, **settings):
    return json.loads(periastron("star", *words, "--json", settings=settings).stdout)


@pytest.mark.parametrize("name", FITS)
@pytest.mark.parametrize("crust", ["full", "one-piece"])
def test_a_fit_has_its_published_pressure(name, crust):
    pressure = matter(type="piecewise", name=name, crust=crust).evaluate([10**14.7, 1e13], 0).pressure
    assert pressure == pytest.approx([10 ** FITS[name], 3.99874e-8 * 1e13**1.35692 * C**2], rel=1e-3)


@pytest.mark.parametrize("keys", MATTER, ids=str)
@pytest.mark.parametrize("energy", [0, 3e20])
def test_the_sound_speed_is_the_slope_of_the_adiabat(keys, energy):
    eos, density, step = matter(**keys), np.geomspace(3e-3, 3e14, 40), 1e-6
    pressure = eos.evaluate(density, energy).pressure
    work = step * pressure / density * (energy > 0)
    rise = (
        eos.evaluate(density * (1 + step), energy + work).pressure
        - eos.evaluate(density * (1 - step), energy - work).pressure
    )
    assert eos.evaluate(density, energy).sound_speed ** 2 == pytest.approx(rise / (2 * step * density), rel=1e-5)


def test_degenerate_matter_adds_electrons_ions_and_photons():
    density, temperature = np.array([1e2, 1e6, 1e9]), 2e9
    x = np.cbrt(density / 1.947864e6)
    electrons = 6.002332e22 * (x * (2 * x**2 - 3) * np.hypot(1, x) + 3 * np.arcsinh(x))
    cold = 8 * 6.002332e22 / 1.947864e6 * (np.hypot(1, x) - 1) - electrons / density
    ions, photons = 8.314463e7 / 4 * density * temperature, 7.565733e-15 * temperature**4 / 3
    eos = matter(type="degenerate", mass_number=4)
    assert eos.evaluate(density, 0).pressure == pytest.approx(electrons, rel=1e-5)
    energy = cold + (1.5 * ions + 3 * photons) / density
    assert eos.evaluate(density, energy).pressure == pytest.approx(electrons + ions + photons, rel=1e-5)


def test_own_pieces_of_one_exponent_give_the_polytrope(periastron, tmp_path):
    (tmp_path / "own.toml").write_text(
        'eos = {type = "piecewise", k = 8, gammas = [2, 2, 2], densities = [0.01, 0.1]}\nstar.mass = 3'
    )
    (star,) = stars_of(periastron, "own.toml")
    radius = np.sqrt(4 * np.pi)
    assert star["radius"] == pytest.approx(radius, rel=1e-6)
    assert star["central_density"] == pytest.approx(3 * np.pi / (4 * radius**3), rel=1e-6)
    assert star["energy_potential"] == pytest.approx(-0.75 * 9 / radius, rel=1e-6)


def write_tables(folder):
    """P = K n², in the three forms. Returns K."""
    k, density = 1.5e5, np.geomspace(1e6, 3e15, 60)
    pressure, mev = k * density**2, 1e39 * 1.602176634e-6
    energy, baryons = density * C**2 + pressure, density / 1.66e-24
    np.savetxt(folder / "lal.dat", np.c_[pressure, energy] * 1e4 * 6.6743e-8 / C**4)
    np.savetxt(folder / "rns", np.c_[energy / C**2, pressure, 0 * density, baryons], header="60", comments="")
    np.savetxt(folder / "eos.nb", [1, 60, *baryons / 1e39])
    rows = np.zeros((60, 11))
    rows[:, 1], rows[:, 3] = np.arange(1, 61), pressure / mev / (baryons / 1e39)
    rows[:, 9] = energy / mev / (939.565 * baryons / 1e39) - 1
    np.savetxt(folder / "eos.thermo", rows, header="939.565 938.272 1", comments="")
    return k


@pytest.mark.parametrize("name", ["lal.dat", "rns", ".", "eos.thermo"])
def test_a_table_of_a_polytrope_gives_its_stars(periastron, tmp_path, name):
    k = write_tables(tmp_path)
    (tmp_path / "s.toml").write_text(f'units.system = "cgs"\neos = {{type = "table", path = "{name}"}}')
    (star,) = stars_of(periastron, "s.toml")
    assert star["mass"] == pytest.approx(1.4 * SOLAR_MASS)
    assert star["radius"] == pytest.approx(np.sqrt(np.pi * k / (2 * 6.6743e-8)), rel=1e-5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows[:-1], "announces 60 rows and has 59"),
        (lambda rows: [*rows[:5], "1 2 3", *rows[6:]], ":6: the row has 3 numbers"),
        (lambda rows: [*rows[:5], "1 2 3 n/a", *rows[6:]], ':6: "n/a" is not a number'),
        (lambda rows: [rows[0], *rows[:0:-1]], "must both rise"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, change, words):
    write_tables(tmp_path)
    (tmp_path / "rns").write_text("\n".join(change((tmp_path / "rns").read_text().splitlines())))
    with pytest.raises(pa.InputError, match=words):
        matter(type="table", path=tmp_path / "rns")


def test_real_tables_agree_with_their_baryon_densities_and_with_the_fit(data):
    folder = data / "ns_eos"
    baryons = np.loadtxt(folder / "compose_SLy9" / "eos.nb")[2:]
    ratio = np.loadtxt(folder / "compose_SLy9" / "eos.thermo", skiprows=1, usecols=3)
    found = matter(type="table", path=folder / "compose_SLy9").evaluate(1.659e15 * baryons, 0).pressure
    expected = 1.602176634e33 * baryons * ratio
    rises = np.diff(expected, prepend=0) > 0
    assert rises.sum() == len(rises) - 1
    assert found[rises] == pytest.approx(expected[rises], rel=0.01)

    density = np.geomspace(1e8, 1e15, 15)
    fit = matter(type="piecewise", name="SLy").evaluate(density, 0).pressure
    found = matter(type="table", path=folder / "LALSimNeutronStarEOS_SLY.dat").evaluate(density, 0).pressure
    assert np.median(abs(found / fit - 1)) < 0.05


def test_the_curve_of_white_dwarfs_rises_to_the_limit(periastron):
    curve = stars_of(periastron, "white-dwarf", "--curve")
    assert (np.diff([star["mass"] for star in curve]) > 0).all()
    assert (np.diff([star["radius"] for star in curve]) < 0).all()
    assert np.loadtxt(periastron("star", "white-dwarf", "--curve").stdout.splitlines())[-1, 0] == pytest.approx(
        1.4563, abs=1e-4
    )


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        (
            "white-dwarf",
            {"star.mass": "1.5 Msun"},
            "above the maximum mass of a star of this matter in Newtonian gravity, 1.456",
        ),
        ("neutron-star", {"star.mass": "0.01 Msun"}, "below the least mass"),
        ("neutron-star", {"star.radius": "12 km"}, "follows from the equation of state"),
        ("neutron-star", {"star.gamma": 2}, "has no effect"),
        ("neutron-star", {"eos.name": "APR"}, "the choices are SLy"),
        ("polytrope", {"eos.type": "degenerate"}, "needs physical units"),
    ],
)
def test_an_impossible_star_is_refused(periastron, example, settings, words):
    for command in ("star", "check"):
        assert words in periastron(command, example, settings=settings, status=2).stderr


def test_cold_matter_counts_its_clamp_and_runs_on_ranks(periastron, tmp_path):
    settings = {"problem.name": "binary", "problem.particles": 1500, "relaxation.time": 0, "time.max_steps": 5}
    settings["hydro.energy_variable"] = "internal"
    for ranks in (1, 3):
        periastron("run", "white-dwarf", "--out", ranks, settings=settings, ranks=ranks)
    assert_same_run(tmp_path / "1", tmp_path / "3")
    assert summary_of(tmp_path / "3")["fallbacks"]["energy_below_cold"] > 0


def test_a_cold_star_stays_cold_and_keeps_its_energy(periastron, tmp_path):
    periastron("run", "white-dwarf", settings={"problem.particles": 1000, "time.courant": 0.6})
    run = pa.load(tmp_path / "white-dwarf")
    assert run.summary["fallbacks"] == {}
    assert np.ptp(run.history["energy_total"]) < -1e-5 * run.history["energy_total"][0]
    assert np.median(run[-1].temperature) < 1e6  # the electrons' Fermi temperature is 5e9 K


MEV_PER_FM3 = 1.602176634e33


def test_the_bag_has_a_third_of_its_energy_as_pressure():
    bag = 80 * MEV_PER_FM3
    density = 4 * bag / C**2 * np.array([0.5, 1, 1.5, 8])
    state = matter(type="bag", bag_constant="80 MeV/fm^3").evaluate(density, 0)
    energy = 3 * bag * (density * C**2 / (4 * bag)) ** (4 / 3) + bag
    assert state.pressure == pytest.approx(np.maximum(energy - 4 * bag, 0) / 3, abs=1e-9 * bag)


def test_a_hybrid_changes_phase_at_one_pressure_and_chemical_potential():
    bag, density = 140 * MEV_PER_FM3, np.geomspace(1, 5e15, 400_001)
    pressure = matter(type="bag", name="SLy", bag_constant="140 MeV/fm^3").evaluate(density, 0).pressure
    first, last = np.flatnonzero(np.diff(pressure) < 1e-12 * pressure[1:])[[0, -1]]
    assert density[last] > 1.2 * density[first]
    assert pressure[:first] == pytest.approx(matter(type="piecewise", name="SLy").evaluate(density[:first], 0).pressure)
    # Gibbs and Duhem give the potential from vacuum on; three massless flavours have P + B = 3 (μ/3)⁴ / 4π²(ħc)³.
    potential = 1.66053907e-24 * (C**2 + np.cumsum(np.diff(pressure) / np.sqrt(density[1:] * density[:-1])))
    quarks = 3 * (4 * np.pi**2 / 3 * (pressure[1:] + bag) * 3.1615268e-17**3) ** 0.25
    assert potential[first:] == pytest.approx(quarks[first:], rel=1e-5)
    with pytest.raises(pa.InputError, match=r"needs more than 9\d"):
        matter(type="bag", name="SLy")


def test_hybrid_stars_have_quarks_only_above_a_mass(periastron):
    hybrid = {"eos.type": "bag", "eos.bag_constant": "140 MeV/fm^3"}
    for mass, has_core in ((0.6, False), (2.6, True)):
        plain, mixed = (stars_of(periastron, "neutron-star", **{"star.mass": mass}, **keys)[0] for keys in ({}, hybrid))
        assert (mixed["radius"] < 0.99 * plain["radius"]) if has_core else (mixed == pytest.approx(plain))
