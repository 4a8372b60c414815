"""Hot tables as they are published: with a lowest temperature that is not zero, with bad nodes, and in four layouts."""

import json
import re

import h5py
import numpy as np
import pytest
from conftest import Command
from helpers import GEOMETRIC_LENGTH, ROOT, assert_same_run, history_of, last_gas, summary_of

MEV = 1.602176634e-6
KELVIN = MEV / 1.380649e-16
ATOMIC_MASS = 1.66053906660e-24
LIGHT = 2.99792458e10
NEUTRON = 939.565379
STAR = """
problem = {name = "star", particles = 1000}
units.system = "geometric"
spacetime.type = "frozen"
time.end = 1
star = [{mass = 1.4}]
"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """The datasets of the built-in model from 0.01 MeV, by electron fraction, temperature and density."""
    folder = tmp_path_factory.mktemp("model")
    (folder / "star.toml").write_text(STAR + 'eos = {type = "nuclear", name = "SLy"}')
    Command(folder)("table", "star.toml", "table.h5", "--nodes", 8)
    with h5py.File(folder / "table.h5") as file:
        return {name: data[()] for name, data in file.items()}


def from_temperature(model, lowest):
    kept = 10 ** model["logtemp"] > 0.99 * lowest
    cubes = {name: values[:, kept] for name, values in model.items() if values.ndim == 3}
    return model | cubes | {"logtemp": model["logtemp"][kept]}


def write_hdf5(path, datasets, **options):
    with h5py.File(path, "w") as file:
        for name, values in datasets.items():
            file.create_dataset(name, data=values, **(options if np.ndim(values) else {}))
    return path


def compose_arrays(model):
    """With CompOSE's names, by density, charge fraction and temperature. Half of the nucleons are in nuclei."""
    f = {name: values.transpose(2, 0, 1) for name, values in model.items() if values.ndim == 3}
    baryons = 10 ** model["logrho"] / ATOMIC_MASS / 1e39
    energy = (10 ** f["logenergy"] - model["energy_shift"] + LIGHT**2) * ATOMIC_MASS / MEV
    one = np.ones_like(energy)
    return {
        "mn": NEUTRON,
        "mp": 938.272,
        "nb": baryons,
        "yq": model["ye"],
        "t": 10 ** model["logtemp"],
        "Q1": 10 ** f["logpress"] / (baryons[:, None, None] * 1e39 * MEV),
        "Q2": f["entropy"],
        "Q4": -f["muhat"] / NEUTRON,
        "Q5": f["munu"] / NEUTRON,
        "Q7": energy / NEUTRON - 1,
        "Y[n]": f["Xn"] / 2,
        "Y[p]": f["Xp"] / 2,
        "Y[He4]": 0.05 * one,
        "Y[N]": 0.005 * one,
        "A[N]": 60 * one,
        "Z[N]": 30 * one,
    }


def write_athtab(path, arrays, number="<f8"):
    axes = ["nb", "yq", "t"]
    fields = [name for name, values in arrays.items() if np.ndim(values) == 3]
    order, precision = {"<": "little", ">": "big"}[number[0]], {"4": "single", "8": "double"}[number[2]]
    blocks = {
        "metadata": ["version=1.0", f"endianness={order}", f"precision={precision}"],
        "scalars": [f"{name}={arrays[name]}" for name in ("mn", "mp")],
        "points": [f"{name}={len(arrays[name])}" for name in axes],
        "fields": fields,
    }
    header = "".join("\n".join([f"<{name}begin>", *lines, f"<{name}end>\n"]) for name, lines in blocks.items())
    path.write_bytes(header.encode() + b"".join(arrays[name].astype(number).tobytes() for name in axes + fields))
    return path


def table_at(path):
    return {"eos.type": "table", "eos.path": path}


def solve_star(periastron, path, status=0):
    (periastron.folder / "star.toml").write_text(STAR)
    return periastron("star", "star.toml", "--json", settings=table_at(path), status=status)


def radius(periastron, path):
    return json.loads(solve_star(periastron, path).stdout)[0]["radius"] * GEOMETRIC_LENGTH / 1e5


def uniform_gas(periastron, path, density, mev, more=None):
    (periastron.folder / "box.toml").write_text(
        'problem = {name = "uniform", particles = 32}\ntime = {end = 1, max_steps = 0}'
    )
    state = {"problem.density": density, "problem.temperature": mev * KELVIN, "problem.electron_fraction": 0.3}
    periastron("run", "box.toml", "--overwrite", settings=state | table_at(path) | (more or {}))
    return periastron.folder / "box"


def write_cloud(periastron, path, density, mev, electrons=0.3):
    """A ball of 10 km at rest, without gravity."""
    side = np.arange(-5, 6) / 5
    points = np.stack(np.meshgrid(side, side, side), -1).reshape(-1, 3)
    points += np.random.default_rng(1).normal(0, 0.01, points.shape)
    points = 1e6 * points[np.linalg.norm(points, axis=1) < 0.95]
    warm = uniform_gas(periastron, path, density, mev, {"problem.electron_fraction": electrons})
    columns = {
        "Masses": density * 2e5**3,
        "InternalEnergy": last_gas(warm)["InternalEnergy"].mean(),
        "ElectronFractions": electrons,
    }
    gas = {name: np.full(len(points), value) for name, value in columns.items()}
    gas |= {"Coordinates": points, "Velocities": 0 * points}
    write_hdf5(periastron.folder / "cloud.hdf5", {f"PartType0/{name}": values for name, values in gas.items()})
    (periastron.folder / "cloud.toml").write_text(f"""
        problem = {{name = "file", path = "cloud.hdf5"}}
        units.system = "cgs"
        eos = {{type = "table", path = "{path}"}}
        time.end = 20
        """)


def assert_expands_and_keeps_its_energy(folder):
    history = history_of(folder)
    assert history[-1]["density_max"] < 1e-12 * history[0]["density_max"]
    assert [row["energy_total"] for row in history] == pytest.approx(len(history) * [history[0]["energy_total"]], 0.01)
    assert history[-1]["temperature_max"] < 0.01 * KELVIN
    assert "density_beyond_table" not in summary_of(folder)["fallbacks"]


@pytest.mark.parametrize("lowest", [0.1, 0.3])
def test_a_star_does_not_depend_on_the_lowest_temperature(periastron, model, tmp_path, lowest):
    warm = write_hdf5(tmp_path / "warm.h5", from_temperature(model, lowest))
    assert radius(periastron, warm) == pytest.approx(radius(periastron, write_hdf5(tmp_path / "all.h5", model)), 0.02)


def test_radiation_at_the_lowest_temperature_is_no_cold_pressure(periastron, model, tmp_path):
    def pressure(path, mev):
        return last_gas(uniform_gas(periastron, path, 1e4, mev))["Pressure"].mean()

    warm = write_hdf5(tmp_path / "warm.h5", from_temperature(model, 0.1))
    whole = write_hdf5(tmp_path / "whole.h5", model)
    assert pressure(warm, 0.1) == pytest.approx(pressure(whole, 0.1), rel=0.01)
    # At 0.01 MeV the pressure is 450 times lower, and an extrapolation can only be near it.
    assert pressure(warm, 0.01) == pytest.approx(pressure(whole, 0.01), rel=0.5)


@pytest.mark.parametrize("spacetime", ["newtonian", "minkowski"])
def test_a_cloud_cools_below_the_table_and_keeps_its_energy(periastron, model, tmp_path, spacetime):
    write_cloud(periastron, write_hdf5(tmp_path / "warm.h5", from_temperature(model, 0.1)), 1e12, 5)
    periastron("run", "cloud.toml", settings={"spacetime.type": spacetime})
    assert_expands_and_keeps_its_energy(tmp_path / "cloud")


@pytest.mark.parametrize(("density", "mev", "electrons"), [(1e13, 10, 0.1), (1e12, 0.1, 0.3), (1e11, 3, 0.45)])
def test_a_cloud_of_sfho_keeps_its_energy(periastron, data, tmp_path, density, mev, electrons):
    write_cloud(periastron, data / "ns_eos" / "compose_SFHo_reduced", density, mev, electrons)
    periastron("run", "cloud.toml")
    assert_expands_and_keeps_its_energy(tmp_path / "cloud")


@pytest.mark.parametrize("name", ["compose_SFHo_reduced", "SFHo_reduced.athtab"])
def test_sfho_has_its_published_radius(periastron, data, name):
    assert radius(periastron, data / "ns_eos" / name) == pytest.approx(11.9, rel=0.015)  # Steiner et al. (2013)


def test_the_merger_of_the_gallery_is_accepted_with_a_table(periastron, model, tmp_path):
    settings = {"eos.path": write_hdf5(tmp_path / "warm.h5", from_temperature(model, 0.1))}
    resolved = periastron("check", ROOT / "examples" / "tables" / "sfho-merger.toml", settings=settings).stdout
    assert re.search(r'^below_table = "extrapolated"', resolved, re.MULTILINE)


def test_the_heaviest_star_within_a_table_is_not_called_the_heaviest_of_its_matter(periastron, model, tmp_path):
    def refusal(datasets):
        (tmp_path / "star.toml").write_text(STAR)
        settings = table_at(write_hdf5(tmp_path / "table.h5", datasets)) | {"star.mass": 3}
        return periastron("star", "star.toml", settings=settings, status=2).stderr

    cut = {name: values[..., :-8] for name, values in model.items() if values.ndim == 3 or name == "logrho"}
    assert "at the end of the table" in refusal(model | cut)
    assert "at the end of the table" not in refusal(model)


@pytest.mark.parametrize("spacetime", ["newtonian", "minkowski"])
@pytest.mark.parametrize("stepping", ["global", "individual"])
def test_the_bits_of_a_cloud_depend_on_neither_ranks_nor_a_restart(periastron, model, tmp_path, spacetime, stepping):
    write_cloud(periastron, write_hdf5(tmp_path / "warm.h5", from_temperature(model, 0.1)), 1e8, 0.3)
    settings = {"spacetime.type": spacetime, "time.stepping": stepping, "output.interval": 10}
    periastron("run", "cloud.toml", "--out", "whole", settings=settings)
    half = len(history_of(tmp_path / "whole")) // 2
    periastron("run", "cloud.toml", "--out", "parts", settings=settings | {"time.max_steps": half}, ranks=2)
    periastron("resume", "parts", settings={"time.max_steps": 1000})
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def test_a_run_that_does_not_name_what_is_below_its_table_goes_on_with_a_floor(periastron, model, tmp_path):
    write_cloud(periastron, write_hdf5(tmp_path / "warm.h5", from_temperature(model, 0.1)), 1e8, 0.12)
    for name, steps in (("whole", 40), ("parts", 20)):
        floor = {"eos.below_table": "floor", "health.stop_when_broken": "false"}
        periastron("run", "cloud.toml", "--out", name, settings=floor | {"time.max_steps": steps})
    stored = tmp_path / "parts" / "parameters.toml"
    text, removed = re.subn(r"^below_table.*\n", "", stored.read_text(), flags=re.MULTILINE)
    stored.write_text(text)
    assert "is a cold pressure" in periastron("resume", "parts", settings={"time.max_steps": 40}).stderr
    assert removed == 1
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def with_nodes(model, name, places, change):
    values = model[name].copy()
    for place in places:
        values[place] = change(values[place])
    return model | {name: values}


def pressure_at_node(periastron, path, model):
    state = 10 ** model["logrho"][50], 10 ** model["logtemp"][9], {"problem.electron_fraction": model["ye"][8]}
    return last_gas(uniform_gas(periastron, path, *state))["Pressure"].mean()


# Inside, at the lowest temperature in a star's core and in its crust, and in two corners.
PLACES = [(8, 9, 50), (2, 0, 94), (1, 0, 80), (-1, -1, -1), (0, 0, 0)]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("logpress", lambda value: np.nan),
        ("logpress", lambda value: -np.inf),
        ("logpress", lambda value: value + 8),
        ("logpress", lambda value: value - 8),
        ("logenergy", lambda value: np.inf),
        ("mu_e", lambda value: np.nan),
    ],
)
def test_isolated_bad_nodes_are_mended_and_counted(periastron, model, tmp_path, name, change):
    sound, bad = write_hdf5(tmp_path / "sound.h5", model), tmp_path / "bad.h5"
    write_hdf5(bad, with_nodes(model, name, PLACES, change))
    assert "mended" not in solve_star(periastron, sound).stderr
    assert f"{len(PLACES)} of {model[name].size} nodes are bad, and are mended" in solve_star(periastron, bad).stderr
    assert radius(periastron, bad) == pytest.approx(radius(periastron, sound), rel=1e-3)
    assert pressure_at_node(periastron, bad, model) == pytest.approx(10 ** model["logpress"][8, 9, 50], rel=0.1)


@pytest.mark.parametrize("failure", [0, 45])
def test_failures_at_one_density_are_mended_across_it(periastron, model, tmp_path, failure):
    """The SRO code leaves such sheets of zeros where nuclei give way to uniform matter."""
    bad = with_nodes(model, "logpress", [np.s_[6:11, 7:12, 50]], lambda value: failure)
    path = write_hdf5(tmp_path / "bad.h5", bad)
    assert " 25 of " in solve_star(periastron, path).stderr
    assert pressure_at_node(periastron, path, model) == pytest.approx(10 ** model["logpress"][8, 9, 50], rel=0.1)


@pytest.mark.parametrize("word", ["-1.5", "NaN", "Infinity", "*******"])
def test_a_bad_pressure_in_the_text_of_compose_is_mended(periastron, model, tmp_path, word):
    arrays = compose_arrays(model)
    for name in ("t", "nb", "yq"):
        np.savetxt(tmp_path / f"eos.{name}", [1, len(arrays[name]), *arrays[name]], "%.15g")
    n, q, t = np.indices(arrays["Q1"].shape) + 1
    columns = [t, n, q, *(arrays.get(f"Q{k}", 0 * t) for k in range(1, 9))]
    rows = np.column_stack([column.ravel() for column in columns])
    np.savetxt(tmp_path / "eos.thermo", rows[:-1], "%.12g", header=f"{NEUTRON} 938.272 1", comments="")
    with (tmp_path / "eos.thermo").open("a") as file:
        print(*rows[-1, :3], word, *rows[-1, 4:], file=file)
    assert f" 1 of {t.size} nodes are bad" in solve_star(periastron, tmp_path).stderr


def test_a_region_of_bad_nodes_is_refused(periastron, model, tmp_path):
    bad = write_hdf5(tmp_path / "bad.h5", with_nodes(model, "logpress", [np.s_[3:6, 3:6, 3:6]], lambda value: np.nan))
    assert re.search(r"27 of \d+ nodes are bad, and only isolated", solve_star(periastron, bad, status=2).stderr)


@pytest.mark.parametrize("form", ["hdf5", "<f8", ">f8", "<f4"])
def test_the_layouts_of_pycompose_and_athenak_hold_the_same_matter(periastron, model, tmp_path, form):
    def figures(path):
        folder = uniform_gas(periastron, path, 1e12, 5, {"neutrinos.scheme": "transparent"})
        first = history_of(folder)[0]
        neutrinos = [first[f"luminosity_{kind}"] for kind in ("nu_e", "nu_anti_e", "nu_x")]
        return [radius(periastron, path), last_gas(folder)["Pressure"].mean(), *neutrinos]

    one = np.ones_like(model["Xn"])
    bound = {"Xn": model["Xn"] / 2, "Xp": model["Xp"] / 2, "Xa": 0.2 * one, "Xh": 0.3 * one}
    known = write_hdf5(tmp_path / "known.h5", model | bound | {"Abar": 60 * one, "Zbar": 30 * one})
    arrays, path = compose_arrays(model), tmp_path / "table"
    write_hdf5(path, arrays, compression="gzip") if form == "hdf5" else write_athtab(path, arrays, form)
    assert figures(path) == pytest.approx(figures(known), rel=1e-3)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda data: data[:-8], "bytes after its header"),
        (lambda data: data[:100], "header breaks off"),
        (lambda data: data.replace(b"\nQ7\n", b"\nQ6\n", 1), "has no Q7"),
        (lambda data: data.replace(b"=little", b"=middle", 1), "endianness must be little or big"),
        (lambda data: data.replace(b"\nmn=939", b"\nmn=0.939e-3#", 1), "mn must be a number"),
        (lambda data: data.replace(b"\nyq=", b"\nye=", 1), "has no yq"),
    ],
)
def test_a_damaged_table_of_athenak_is_refused(periastron, model, tmp_path, change, complaint):
    path = write_athtab(tmp_path / "table.athtab", compose_arrays(model))
    path.write_bytes(change(path.read_bytes()))
    assert complaint in solve_star(periastron, path, status=2).stderr


def test_a_slice_of_pycompose_is_refused_as_such(periastron, model, tmp_path):
    arrays = {name: each[..., :1] if np.ndim(each) == 3 else each for name, each in compose_arrays(model).items()}
    path = write_hdf5(tmp_path / "slice.h5", arrays | {"t": [0.01]})
    assert "is a slice" in solve_star(periastron, path, status=2).stderr
