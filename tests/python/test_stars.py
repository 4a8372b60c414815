"""Stars from profiles and snapshots, with layers and with spin."""

import json
import re

import numpy as np
import periastron as pa
import pytest
from helpers import ROOT, SOLAR_MASS, gas_of, history_of, last_gas

G = 6.6743e-8
QUICK = {"problem.particles": 1000, "relaxation.tolerance": 1e-4, "time.end": 0}


def star_from(periastron, profile, units="cgs", status=0):
    (periastron.folder / "s.toml").write_text(f'units.system = "{units}"\nstar.profile = "{profile}"')
    result = periastron("star", "s.toml", "--json", status=status)
    return json.loads(result.stdout)[0] if status == 0 else result.stderr


def sinc_star(mass=2e33, radius=7e10):
    """Radius, enclosed mass, density and pressure of the polytrope with n = 1, whose potential energy is -3GM²/4R."""
    x = np.linspace(0, np.pi, 300)
    density = np.pi * mass / (4 * radius**3) * np.maximum(np.sinc(x / np.pi), 1e-9)
    return (
        radius * x / np.pi,
        mass * (np.sin(x) - x * np.cos(x)) / np.pi,
        density,
        2 * G * radius**2 / np.pi * density**2,
    )


def write_profile(path, form):
    r, m, density, pressure = sinc_star()
    if form == "plain":
        np.savetxt(path, np.c_[r, density, pressure], header="A polytrope\nr rho P")
    elif form == "units":
        header = "Pressure [Pa], Radius (km), Mass [Msun], Density [kg/m^3]"
        np.savetxt(
            path,
            np.c_[pressure / 10, r / 1e5, m / SOLAR_MASS, 1e3 * density][::-1],
            delimiter=",",
            header=header,
            comments="",
        )
    elif form == "mesa":
        middle = [np.log10(values[1:] + values[:-1]) - np.log10(2) for values in (density, pressure)]
        header = "1 2\nnum_zones star_mass\n299 1.0058\n\n1 2 3 4\nlogRho logP mass logR"
        np.savetxt(
            path, np.c_[*middle, m[1:] / SOLAR_MASS, np.log10(r[1:] / 6.957e10)][::-1], header=header, comments=""
        )
    else:
        rows = np.zeros((300, 19))
        enclosed = m if form == "gyre" else m / (m[-1] * (1 + 1e-12) - m)
        rows[:, [0, 1, 2, 4, 6]] = np.c_[np.arange(1, 301), r, enclosed, pressure, density]
        np.savetxt(path, rows, header=f"300 {m[-1]} {r[-1]} 1e33" + (" 101" if form == "gyre" else ""), comments="")


@pytest.mark.parametrize("form", ["plain", "units", "mesa", "gyre", "old gyre"])
def test_a_profile_of_a_polytrope_gives_its_star(periastron, tmp_path, form):
    write_profile(tmp_path / "profile", form)
    star = star_from(periastron, "profile")
    assert (star["mass"], star["radius"]) == pytest.approx((2e33, 7e10), rel=1e-4)
    assert star["energy_potential"] == pytest.approx(-0.75 * G * 4e66 / 7e10, rel=2e-4)


@pytest.mark.parametrize(
    ("form", "change", "words"),
    [
        ("mesa", lambda text: text.replace("logP", "logT"), "no column for a pressure; add one of pressure, P, logP"),
        ("mesa", lambda text: text.replace("logR\n", "zone\n"), "no column for a length; add one of logR"),
        ("mesa", lambda text: text[: text.rindex("\n", 0, -1)], "announces 299 zones and has 298"),
        ("plain", lambda text: text.replace("rho", "T"), "no column for a density"),
        ("plain", lambda text: text.replace("P\n0", "P\nn/a", 1), ':3: "n/a.0'),
        ("plain", lambda text: text + "1 1 1\n", "must rise"),
        ("plain", lambda text: text + "8e10 1\n", ":303: the row has 2 cells for 3 columns"),
        ("plain", lambda text: text + "8e10 -1 1\n", ":303: rho cannot be -1"),
        ("units", lambda text: text.replace("(km)", ""), "radius has no unit"),
        ("units", lambda text: text.replace("(km)", "(kg)"), "it is a mass, not a length"),
        ("gyre", lambda text: "", "needs a line above its numbers"),
    ],
)
def test_a_bad_profile_is_refused(periastron, tmp_path, form, change, words):
    write_profile(tmp_path / "profile", form)
    (tmp_path / "profile").write_text(change((tmp_path / "profile").read_text()))
    assert words in star_from(periastron, "profile", status=2)


def test_a_printed_structure_is_a_profile_of_the_same_star(periastron, tmp_path):
    (tmp_path / "profile").write_text(periastron("star", "white-dwarf", "--structure").stdout)
    assert star_from(periastron, "profile") == pytest.approx(
        json.loads(periastron("star", "white-dwarf", "--json").stdout)[0], rel=1e-4
    )
    assert "warning" not in periastron("star", "s.toml").stderr


@pytest.mark.parametrize(
    ("name", "matter"),
    [
        ("mesa_co_wd_cold.dat", "degenerate"),
        ("wd_1.15Msun_profile2.data", "degenerate"),
        ("star_16Msun_profile_tams.data", "ideal"),
    ],
)
def test_a_mesa_star_keeps_its_mass_and_binding_energy(periastron, tmp_path, data, name, matter):
    path = data / "mesa" / name
    if name.endswith(".dat"):
        r, m = np.loadtxt(path, skiprows=2, usecols=(1, 2)).T
    else:
        table = np.genfromtxt(path, skip_header=5, names=True)[::-1]
        r, m = 6.957e10 * 10 ** table["logR"], SOLAR_MASS * table["mass"]
    energy = -G * np.sum(np.diff(m) * (m[1:] / r[1:] + m[:-1] / r[:-1]) / 2)
    assert star_from(periastron, path)["energy_potential"] == pytest.approx(energy, rel=1e-3)
    periastron(
        "run",
        "s.toml",
        settings=QUICK | {"problem.name": "star", "problem.particles": 3000, "eos.type": matter, "time.courant": 0.6},
    )
    (row,) = history_of(tmp_path / "s")
    assert row["mass"] == pytest.approx(m[-1], rel=1e-5)
    assert 0.93 < row["energy_potential"] / energy < 1  # the smoothing's error, which falls as N^(-2/3)


@pytest.mark.parametrize("matter", ["degenerate", "helmholtz"])
@pytest.mark.parametrize(("nucleus", "charge", "mass_number"), [("Fe56", 26, 56), ("He", 2, 4), ("H", 1, 1)])
def test_a_white_dwarf_of_one_nucleus_is_that_of_such_matter(periastron, matter, nucleus, charge, mass_number):
    def radius(settings):
        said = periastron("star", "white-dwarf", "--json", settings=settings | {"eos.type": matter})
        return json.loads(said.stdout)[0]["radius"]

    pure = radius({"eos.electron_fraction": charge / mass_number, "eos.mass_number": mass_number})
    assert radius({"star.composition": nucleus}) == pytest.approx(pure, rel=1e-6)
    if nucleus == "Fe56":
        assert pure < radius({"star.composition": '["Fe56", "C"]', "star.layer_masses": "0.3 Msun"}) < radius({})


def test_layers_have_their_masses_and_the_temperature(periastron, tmp_path):
    layers = {"star.composition": '["c12 0.5, O 0.5", "He", "H"]', "star.layer_masses": '["0.12 Msun", "0.06 Msun"]'}
    unrelaxed = {"problem.particles": 1000, "relaxation.time": 0, "time.end": 0}
    periastron("run", "white-dwarf", settings=unrelaxed | layers | {"star.temperature": "2e7 K"})
    gas = gas_of(tmp_path / "white-dwarf" / "snapshot_0000.hdf5")
    assert np.bincount(gas["LayerIDs"].astype(int))[1:] == pytest.approx([700, 200, 100], abs=15)
    for layer, (electrons, mass_number) in enumerate([(0.5, 96 / 7), (0.5, 4), (1, 1)], 1):
        assert gas["ElectronFractions"][gas["LayerIDs"] == layer] == pytest.approx(electrons)
        assert gas["MeanMassNumbers"][gas["LayerIDs"] == layer] == pytest.approx(mass_number)
    assert gas["Temperature"] == pytest.approx(2e7, rel=1e-3)


def test_a_spinning_star_is_flattened_as_chandrasekhar_found(periastron, tmp_path):
    periastron("run", "polytrope", settings=QUICK | {"problem.particles": 3000, "eos.gamma": 2, "star.spin": -0.25})
    gas = gas_of(tmp_path / "polytrope" / "snapshot_0000.hdf5")
    assert gas["Velocities"] == pytest.approx(np.cross([0, 0, -0.25], gas["Coordinates"]), abs=1e-12)
    x, y, z = gas["Masses"] @ gas["Coordinates"] ** 2
    # J₂ = k₂ Ω²R³/(3GM), and n = 1 has the Love number k₂ = 15/π² - 1.
    assert (x + y) / 2 - z == pytest.approx((15 / np.pi**2 - 1) * 0.25**2 / 3, rel=0.15)


def test_a_relaxed_star_is_used_again(periastron, tmp_path):
    periastron("run", "white-dwarf", settings=QUICK | {"star.composition": "He", "star.spin": 0.1})
    (tmp_path / "two.toml").write_text("""
        problem.name = "binary"
        units.system = "geometric"
        eos.type = "degenerate"
        relaxation.tolerance = 1e-3
        star = [{mass = 0.3}, {path = "white-dwarf/snapshot_0000.hdf5"}]""")
    log = periastron("run", "two.toml", settings={"time.end": 0}).stderr
    assert "star 1: 500 particles" in log
    assert "star 2" not in log
    alone, both = pa.load(tmp_path / "white-dwarf")[0], pa.load(tmp_path / "two")[0]
    second = both.star == 2
    assert np.sort(both.density[second]) * both.units.in_cgs((1, -3, 0)) == pytest.approx(
        np.sort(alone.density), rel=1e-3
    )
    assert np.ptp(both.velocity_x[second]) * 2.99792458e10 == pytest.approx(np.ptp(alone.velocity_x), rel=1e-6)
    assert set(both.mass_number[second]) == {4}
    assert set(both.mass_number[~second]) == {14}
    assert "may oscillate" in periastron("check", "two.toml", settings={"hydro.neighbours": 80}).stderr


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"star.spin": 0.6}, "at most 0.544"),
        ({"star.period": "20 s"}, "at least 34.0"),
        ({"star.composition": "Xx"}, '"Xx", which is no nucleus'),
        ({"star.composition": "C 0.5 O 0.6"}, "add up to 1.1"),
        ({"star.composition": "C O"}, "needs a mass fraction"),
        ({"star.composition": '["C", "He"]', "star.layer_masses": "0.7 Msun"}, "less than the star's mass"),
        (
            {"star.composition": "Fe", "star.mass": "1.3 Msun"},
            "maximum mass of a star of this matter in Newtonian gravity, 1.256",
        ),
        ({"star.path": "nowhere.hdf5"}, "there is no file"),
    ],
)
def test_an_impossible_star_is_refused(periastron, settings, words):
    assert words in periastron("check", "white-dwarf", settings=settings, status=2).stderr


@pytest.mark.parametrize(
    ("matter", "mass"),
    [
        ('type = "degenerate"', 0.6),
        ('type = "helmholtz"', 0.6),
        ('type = "piecewise", name = "SLy"', 1.4),
        ('type = "nuclear", name = "SLy"', 1.4),
        ('type = "bag"', 1.4),
        (f'type = "table", path = "{ROOT}/tests/fixtures/format-1/cold-table/table.dat"', 1.4),
    ],
    ids=lambda value: value.split('"')[1] if isinstance(value, str) else "",
)
def test_every_matter_relaxes_to_its_profile(periastron, tmp_path, matter, mass):
    star = f'problem.name = "star"\nunits.system = "cgs"\neos = {{{matter}}}\nstar.mass = "{mass} Msun"'
    (tmp_path / "s.toml").write_text(star)
    log = periastron("run", "s.toml", settings=QUICK | {"problem.particles": 2000}).stderr
    assert float(re.search(r"rms density error ([\d.]+)%", log)[1]) < 5


@pytest.mark.parametrize("example", ["polytrope", "relativistic-star"])
def test_a_star_far_from_its_model_gets_a_warning(periastron, example):
    coarse = {"problem.particles": 100, "hydro.neighbours": 300, "time.end": 0}
    assert "far from its model" in periastron("run", example, settings=coarse).stderr


def test_the_isotopes_of_a_profile_are_kept_without_light_ones(periastron, tmp_path):
    r, _, density, pressure = sinc_star(1e33, 1e9)
    np.savetxt(tmp_path / "profile", np.c_[r, density, pressure, 0 * r + 0.75, 0 * r + 0.25], header="r rho P c12 o16")
    (tmp_path / "s.toml").write_text('problem.name = "star"\nunits.system = "cgs"\nstar.profile = "profile"')
    unrelaxed = {"problem.particles": 200, "relaxation.time": 0, "time.end": 0, "eos.type": "helmholtz"}
    periastron("run", "s.toml", settings=unrelaxed)
    gas = gas_of(tmp_path / "s" / "snapshot_0000.hdf5")
    assert gas["MassFractionsC12"] == pytest.approx(0.75)
    assert gas["MeanMassNumbers"] == pytest.approx(1 / (0.75 / 12 + 0.25 / 16))


def test_the_trigger_on_entropy_does_not_depend_on_the_units(periastron, tmp_path):
    ringing = QUICK | {"star.radial_velocity": "100 km/s", "time.end": "0.5 s", "problem.particles": 500}
    steering = {"hydro.steering": "entropy", "hydro.alpha_start": 0, "hydro.alpha_min": 0}
    alphas = []
    for units in ("cgs", "geometric"):
        periastron("run", "white-dwarf", "--out", units, settings=ringing | steering | {"units.system": units})
        alphas.append(gas_of(tmp_path / units / "snapshot_0001.hdf5")["ViscosityParameters"])
    assert alphas[0] == pytest.approx(alphas[1], abs=1e-3)


@pytest.mark.parametrize(
    ("scheme", "other", "warns"),
    [
        ("default", {}, False),
        ("v3", {}, False),
        ("mfm", {}, False),
        ("v3", {"hydro.density": "continuity"}, False),
        ("v3", {"hydro.compression": "force"}, True),
        ("v4", {"hydro.density": "continuity"}, True),
        ("v4", {"hydro.smoothing_length": "neighbour-count"}, True),
    ],
)
def test_a_scheme_that_stirs_a_star_gets_a_warning(periastron, scheme, other, warns):
    said = periastron("check", "polytrope", settings={"hydro.scheme": scheme} | other).stderr
    assert ("stirs itself" in said) == warns


def test_stars_keep_their_entropy_with_an_integrated_density(periastron, tmp_path):
    settings = {"hydro.scheme": "v3", "hydro.energy_variable": "internal", "time.courant": 0.3, "time.end": "2 ms"}
    periastron(
        "run", "neutron-star-merger", "--out", "run", settings=QUICK | settings | {"hydro.density": "continuity"}
    )
    first, last = gas_of(tmp_path / "run" / "snapshot_0000.hdf5"), last_gas(tmp_path / "run")
    before, after = (gas["InternalEnergy"] / gas["Density"] for gas in (first, last))
    assert (after / before).min() > 0.98
    assert last["Density"].max() == pytest.approx(first["Density"].max(), rel=0.05)


def test_a_star_does_not_evaporate_with_reproducing_kernels(periastron, tmp_path):
    settings = {"hydro.scheme": "v4", "hydro.neighbours": 64, "eos.gamma": 2, "relaxation.time": 15}
    periastron("run", "polytrope", settings=QUICK | settings | {"relaxation.tolerance": 1e-9})
    assert np.linalg.norm(last_gas(tmp_path / "polytrope")["Coordinates"], axis=1).max() < 1.5


def write_sun(path, **columns):
    """A star of Plummer's density with the Sun's mass, cut at five scale radii."""
    r = np.linspace(0, 7e10, 400)
    density = np.maximum((1 + (r / 1.4e10) ** 2) ** -2.5 - 26**-2.5, 1e-9)
    return write_hydrostatic(path, r, 2e33 * density / cumulative(4 * np.pi * r**2 * density, r)[-1], **columns)


def write_giant(path):
    """A core of 0.35 solar masses that is a ten-thousandth as wide as its envelope."""
    r = np.r_[0, np.geomspace(1e7, 3e12, 700)]
    parts = {0.35: np.exp(-((r / 5e8) ** 2)), 0.65: (3e12 / np.hypot(r, 3e10) - 0.9999) ** 1.5}
    density = sum(share * 2e33 * each / cumulative(4 * np.pi * r**2 * each, r)[-1] for share, each in parts.items())
    return write_hydrostatic(path, r, density)


def cumulative(values, r):
    return np.r_[0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(r))]


def write_hydrostatic(path, r, density, **columns):
    """Also writes star.toml beside it. Returns the radius and the enclosed mass."""
    mass = cumulative(4 * np.pi * r**2 * density, r)
    pressure = -cumulative((G * mass * density / np.maximum(r, 1) ** 2)[::-1], r[::-1])[::-1]
    table = np.c_[r, mass, density, pressure, *(0 * r + value for value in columns.values())]
    np.savetxt(path, table, header=" ".join(["radius mass density pressure", *columns]))
    path.with_name("star.toml").write_text(f'problem.name = "star"\nunits.system = "cgs"\nstar.profile = "{path.name}"')
    return r, mass


SHARES = np.arange(1, 10) / 10


@pytest.mark.parametrize("columns", [{}, {"ye": 0.85, "abar": 1.3}], ids=["without-composition", "with"])
def test_a_sun_keeps_its_profile_in_helmholtz_matter(periastron, tmp_path, columns):
    r, mass = write_sun(tmp_path / "sun.txt", **columns)
    log = periastron("run", "star.toml", settings=QUICK | {"eos.type": "helmholtz", "time.courant": 0.6}).stderr
    assert ("70% hydrogen" in log) == (not columns)
    gas = pa.load(tmp_path / "star")[0]
    assert gas.electron_fraction == pytest.approx(0.85, rel=0.01)
    radii = np.quantile(np.linalg.norm(gas.position, axis=1), SHARES)
    assert radii == pytest.approx(np.interp(SHARES * mass[-1], mass, r), rel=0.1)
    assert history_of(tmp_path / "star")[0]["energy_total"] < 0


def test_the_lattice_of_a_giant_has_its_core_in_place_and_gets_a_warning(periastron, tmp_path):
    write_giant(tmp_path / "giant.txt")
    log = periastron(
        "run", "star.toml", settings={"problem.particles": 1000, "relaxation.time": 0, "time.end": 0}
    ).stderr
    assert 'star.core_radius = "4.3 Rsun"' in log
    first = history_of(tmp_path / "star")[0]
    assert -2 * first["energy_internal"] / first["energy_potential"] == pytest.approx(1, abs=0.1)


def test_a_giant_with_a_core_keeps_its_envelope(periastron, tmp_path):
    r, mass = write_giant(tmp_path / "giant.txt")
    log = periastron("run", "star.toml", settings=QUICK | {"star.core_radius": 7e11, "time.courant": 0.6}).stderr
    assert "virial ratio" in log
    gas = pa.load(tmp_path / "star")[0]
    (core,) = gas.point_masses
    assert core.mass + gas.mass.sum() == pytest.approx(mass[-1])
    radii = np.quantile(np.linalg.norm(gas.position - core.position, axis=1), SHARES[1:])
    assert radii == pytest.approx(np.interp(core.mass + SHARES[1:] * gas.mass.sum(), mass, r), rel=0.05)


def test_the_gas_about_a_core_settles_with_reproducing_kernels_and_few_neighbours(periastron):
    settings = {"hydro.scheme": "v4", "problem.particles": 2000, "relaxation.time": 12, "time.max_steps": 0}
    assert "has not settled" not in periastron("run", "common-envelope", settings=settings).stderr


def test_a_star_that_loses_its_structure_is_refused(periastron, tmp_path):
    r, _, density, pressure = sinc_star()
    np.savetxt(tmp_path / "hot.txt", np.c_[r, density, 8 * pressure], header="r rho P")
    (tmp_path / "s.toml").write_text('problem.name = "star"\nunits.system = "cgs"\nstar.profile = "hot.txt"')
    log = periastron("run", "s.toml", settings=QUICK | {"problem.particles": 300, "eos.gamma": 2}, status=2).stderr
    assert "has not kept its structure" in log
    assert "relaxed" not in log


@pytest.mark.parametrize(("gamma", "warns"), [(5 / 3, True), (2, False)])
def test_a_profile_that_would_overturn_gets_a_warning(periastron, tmp_path, gamma, warns):
    write_profile(tmp_path / "profile", "plain")
    (tmp_path / "s.toml").write_text('problem.name = "star"\nunits.system = "cgs"\nstar.profile = "profile"')
    assert ("unstable to convection" in periastron("check", "s.toml", settings={"eos.gamma": gamma}).stderr) == warns


@pytest.mark.parametrize(("particles", "warns"), [(1000, True), (200_000, False)])
def test_a_layer_too_thin_for_the_particles_gets_a_warning(periastron, particles, warns):
    layers = {"star.composition": '["C", "He"]', "star.layer_masses": "0.0002 Msun", "problem.particles": particles}
    assert ("layer 2 of star 1" in periastron("check", "white-dwarf", settings=layers).stderr) == warns
