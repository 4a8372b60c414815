"""Every preset works with any matter, and holds a star."""

import h5py
import numpy as np
import pytest
from helpers import history_of, last_gas, summary_of
from independent_tube import plateaus, state

LEFT, RIGHT = (1e7, 1e8), (1e6, 1e8)
DEGENERATE_TUBE = {
    "units.system": "cgs",
    "eos.type": "degenerate",
    "eos.mass_number": 14,
    "box.min": [-1e8, 0, 0],
    "box.max": [1e8, 0, 0],
    "problem.left": [LEFT[0], 0, float(state(*LEFT)[0])],
    "problem.right": [RIGHT[0], 0, float(state(*RIGHT)[0])],
    "problem.particles": 800,
    "time.end": 0.2,
}
SMALL_STAR = {
    "problem.particles": 1000,
    "hydro.kernel": "wendland-c2",
    "hydro.neighbours": 64,
    "relaxation.tolerance": 1e-4,
}


def run_tube(periastron, tmp_path, settings, **options):
    (tmp_path / "tube.toml").write_text('[problem]\nname = "shock-tube"\n')
    return periastron("run", "tube.toml", settings=DEGENERATE_TUBE | settings, **options)


@pytest.mark.parametrize(
    "settings",
    [
        {"hydro.scheme": "default"},
        {"hydro.scheme": "v4"},
        {"hydro.scheme": "riemann"},
        {"hydro.scheme": "riemann", "hydro.reconstruction": "quadratic"},
        *({"hydro.scheme": "mfm", "hydro.riemann_solver": solver} for solver in ("hllc", "exact", "hll", "llf")),
    ],
    ids=lambda settings: "-".join(settings.values()),
)
def test_a_tube_of_degenerate_matter_has_the_exact_plateaus(periastron, tmp_path, settings):
    run_tube(periastron, tmp_path, settings)
    pressure, speed, thinned, compressed = plateaus(LEFT, RIGHT)
    gas = last_gas(tmp_path / "tube")
    x = gas["Coordinates"][:, 0] / DEGENERATE_TUBE["time.end"]
    shock = speed * compressed / (compressed - RIGHT[0])
    errors = []
    for low, high, density in ((0.3 * speed, speed, thinned), (speed, shock, compressed)):
        within = (low < x) & (x < high)
        found = [np.median(values[within]) for values in (gas["Densities"], gas["Velocities"][:, 0], gas["Pressures"])]
        errors += list(np.divide(found, [density, speed, pressure]) - 1)
    print(f"largest error {np.abs(errors).max():.2%}")
    assert np.abs(errors).max() < 0.03


def test_a_pressure_below_the_cold_one_is_refused(periastron, tmp_path):
    said = run_tube(periastron, tmp_path, {"problem.right": [RIGHT[0], 0, float(state(RIGHT[0], 0)[0]) / 2]}, status=2)
    assert "up to 2 times the problem's pressure" in said.stderr


def core_entropy(folder):
    """Over its first value, for Γ = 5/3."""

    def of(snapshot):
        with h5py.File(snapshot) as file:
            density, pressure = file["PartType0/Densities"][:], file["PartType0/Pressures"][:]
        return np.mean((pressure / density ** (5 / 3))[np.argsort(density)[-len(density) // 20 :]])

    snapshots = sorted(folder.glob("snapshot_*.hdf5"))
    return of(snapshots[-1]) / of(snapshots[0])


@pytest.mark.parametrize("preset", ["v3", "v4", "riemann", "mfm"])
def test_a_star_keeps_its_entropy_and_its_energy_also_from_a_file(periastron, tmp_path, preset):
    settings = SMALL_STAR | {"hydro.scheme": preset}
    periastron("run", "polytrope", settings=settings | {"time.end": 0})
    (tmp_path / "gas.toml").write_text('[problem]\nname = "file"\npath = "foreign.hdf5"\n[gravity]\nself = true\n')
    with h5py.File(tmp_path / "foreign.hdf5", "w") as file:
        gas = last_gas(tmp_path / "polytrope")
        for name, ours in {
            "Coordinates": "",
            "Velocities": "",
            "Masses": "",
            "InternalEnergy": "InternalEnergies",
        }.items():
            file[f"PartType0/{name}"] = gas[ours or name]
    hydro = {key: value for key, value in settings.items() if key.startswith("hydro.")}
    periastron("run", "gas.toml", settings=hydro | {"time.end": 12})
    assert core_entropy(tmp_path / "gas") == pytest.approx(1, abs=0.02 if preset == "mfm" else 0.005)
    assert summary_of(tmp_path / "gas")["health"]["errors"]["energy"] < 1e-3


@pytest.mark.parametrize("preset", ["v2", "v3", "v4", "riemann"])
def test_an_unresolved_cusp_bounces(periastron, tmp_path, preset):
    periastron("run", "evrard", settings={"problem.particles": 1000, "hydro.scheme": preset, "time.end": 1})
    assert summary_of(tmp_path / "evrard")["health"]["errors"]["energy"] < 0.01


def test_without_that_compression_a_star_convects_and_is_warned_of(periastron, tmp_path):
    settings = SMALL_STAR | {"hydro.scheme": "v4", "hydro.compression": "force", "time.end": 12}
    assert "stirs itself" in periastron("run", "polytrope", settings=settings).stderr
    assert core_entropy(tmp_path / "polytrope") < 0.98


@pytest.mark.parametrize("preset", ["v4", "riemann", "mfm"])
@pytest.mark.parametrize("example", ["neutron-star", "oscillating-star"])
def test_a_neutron_star_stays_as_it_is(periastron, tmp_path, example, preset):
    settings = {"problem.particles": 1000, "hydro.scheme": preset, "time.end": "1 ms"}
    periastron(
        "run", example, settings=settings | (SMALL_STAR if example == "neutron-star" else {"star.radial_velocity": 0})
    )
    density = np.array([row["density_max"] for row in history_of(tmp_path / example)])
    assert np.abs(density / density[0] - 1).max() < 0.05
    assert summary_of(tmp_path / example)["health"]["errors"]["energy"] < 1e-3


@pytest.mark.parametrize("preset", ["default", "v4", "mfm"])
def test_quadratic_reconstruction_resumes_with_individual_steps_on_other_ranks(periastron, tmp_path, preset):
    settings = {
        "problem.particles": 1000,
        "hydro.scheme": preset,
        "hydro.reconstruction": "quadratic",
        "time.stepping": "individual",
    }
    periastron("run", "evrard", "--out", "whole", settings=settings | {"time.max_steps": 24})
    periastron("run", "evrard", "--out", "parts", settings=settings | {"time.max_steps": 18}, ranks=2)
    periastron("resume", "parts", settings={"time.max_steps": 24}, ranks=3)
    for name, values in last_gas(tmp_path / "whole").items():
        np.testing.assert_array_equal(values, last_gas(tmp_path / "parts")[name], name)


@pytest.mark.parametrize("preset", ["riemann", "mfm"])
def test_a_riemann_solver_keeps_the_energy_of_coarse_quark_stars_that_merge(periastron, tmp_path, preset):
    settings = {"problem.particles": 1100, "hydro.scheme": preset, "relaxation.tolerance": 1e-4, "time.courant": 0.9}
    periastron("run", "strange-star-merger", settings=settings | {"orbit.separation": "33 km", "time.end": "4 ms"})
    assert summary_of(tmp_path / "strange-star-merger")["health"]["errors"]["energy"] < 0.005


def test_a_wall_that_holds_much_of_a_tube_is_warned_of(periastron):
    settings = {"problem.particles": 493, "problem.left": [10, 0, 100], "time.max_steps": 1}
    assert "held at a fixed wall fill" in periastron("run", "shock-tube", settings=settings).stderr


def test_a_riemann_solver_bears_the_shear_of_coarse_debris_beside_a_hole(periastron, tmp_path):
    settings = {"problem.particles": 2000, "hydro.scheme": "riemann", "time.end": "4.5 ms"}
    periastron("run", "kerr-disruption", settings=settings)
    assert summary_of(tmp_path / "kerr-disruption")["health"]["status"] != "broken"
