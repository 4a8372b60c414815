"""Runs in a dynamical spacetime, as a user meets them."""

import re

import h5py
import numpy as np
import periastron as pa
import pytest
from helpers import assert_same_run, gas_of, history_of, last_gas, summary_of

STAR = {"problem.particles": 1000, "problem.iterations": 40, "mesh.levels": 2}
# It falls so fast that a hole forms in a few steps.
PLUNGE = STAR | {"mesh.cells": 24, "mesh.levels": 3, "mesh.collapse_levels": 1, "star.radial_velocity": -0.15}


def assert_same_mesh(first, second):
    assert_same_run(first, second)
    assert (first / "waves.csv").read_text() == (second / "waves.csv").read_text()
    with h5py.File(first / "checkpoint.hdf5") as a, h5py.File(second / "checkpoint.hdf5") as b:
        for level, group in a["Modules/mesh/Mesh"].items():
            for name in group if level != "levels" else ():
                assert np.array_equal(group[name], b["Modules/mesh/Mesh"][level][name]), (level, name)


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"mesh.symmetry": "none", "mesh.order": 6, "spacetime.formulation": "z4c", "time.integrator": "rk3"},
        {"hydro.scheme": "v3"},
    ],
)
def test_threads_ranks_and_a_stop_change_no_bit(periastron, tmp_path, more):
    settings = STAR | more | {"time.max_steps": 5, "mesh.courant": 0.3}
    periastron("run", "relativistic-star", "--out", "one", "--threads", 1, settings=settings)
    periastron("run", "relativistic-star", "--out", "three", "--threads", 3, settings=settings)
    assert_same_mesh(tmp_path / "one", tmp_path / "three")
    # After an odd number of steps the coarser level is ahead.
    periastron("run", "relativistic-star", "--out", "split", settings=settings | {"time.max_steps": 3}, ranks=2)
    periastron("resume", "split", settings={"time.max_steps": 5}, ranks=3)
    assert_same_mesh(tmp_path / "one", tmp_path / "split")


def test_the_integrators_and_both_thermal_variables_agree(periastron, tmp_path):
    common = STAR | {"eos.type": "ideal", "star.radial_velocity": -0.1, "time.end": 6, "mesh.courant": 0.25}
    energies = []
    for integrator, variable in [("rk4", "entropy"), ("leapfrog", "entropy"), ("rk4", "thermokinetic")]:
        settings = common | {"time.integrator": integrator, "hydro.energy_variable": variable}
        periastron("run", "relativistic-star", "--overwrite", settings=settings)
        energies.append(last_gas(tmp_path / "relativistic-star")["InternalEnergy"])
    change = abs(energies[0] - gas_of(tmp_path / "relativistic-star" / "snapshot_0000.hdf5")["InternalEnergy"]).max()
    assert change > 0.01
    # Without the rate of the metric, the evolved energy would be off by a good part of that change.
    assert max(abs(other - energies[0]).max() for other in energies[1:]) < 0.02 * change


def test_cgs_gives_the_same_star(periastron, tmp_path):
    settings = STAR | {"time.end": "0.01 ms"}
    periastron("run", "relativistic-star", "--out", "geometric", settings=settings)
    mass, length, time = (pa.load(tmp_path / "geometric").units.in_cgs(powers) for powers in np.eye(3, dtype=int))
    scaled = {
        "units.system": "cgs",
        "eos.k": 100 * length**5 / (mass * time**2),
        "star.central_density": 1.28e-3 * mass / length**3,
        "star.radial_velocity": -0.003 * length / time,
        "problem.ringing_width": 2.5 * length,
    }
    periastron("run", "relativistic-star", "--out", "cgs", settings=settings | scaled)
    first, second = history_of(tmp_path / "geometric")[-1], history_of(tmp_path / "cgs")[-1]
    units = {"mass_adm": mass, "density_max": mass / length**3, "lapse_min": 1, "constraint_hamiltonian": 1}
    assert {name: second[name] / unit for name, unit in units.items()} == pytest.approx(
        {name: first[name] for name in units}, rel=2e-3
    )


def test_a_collapse_goes_on_without_gas_and_is_drawn(periastron, tmp_path):
    periastron("run", "collapse", settings=PLUNGE | {"time.end": 40, "output.interval": 20})
    periastron("resume", "collapse", settings={"time.end": 41}, ranks=2)
    run = pa.load(tmp_path / "collapse")
    history = run.history
    assert len(run[-1]) == summary_of(run.folder)["particles"] == 0
    assert history["mass_absorbed"][-1] == pytest.approx(1.535408, rel=1e-6)
    assert history["mass"] == pytest.approx(history["mass"][0], rel=1e-13)
    assert history["mass_dust"].max() > 0
    assert history["mass_horizon"][-1] == pytest.approx(1.45, rel=0.1)
    assert [len(run.mesh(index)) for index in (0, -1)] == [3, 4]
    assert run.mesh(0)[-1]["lapse"].min() == pytest.approx(0.273, abs=0.04)
    assert "particles       0" in periastron("info", run.paths[-1]).stdout
    assert [path.name for path in pa.plot(run)] == ["density.png", "column_density.png", "lapse.png"]
    assert "The spacetime" in pa.report(run).read_text()
    (tmp_path / "again.toml").write_text(f'problem = {{name = "file", path = "{run.paths[-1]}"}}\ntime.end = 1')
    assert "has no gas" in periastron("run", "again.toml", status=2).stderr


def test_the_boxes_follow_a_star_that_is_set_moving(periastron, tmp_path):
    periastron("run", "relativistic-star", "--out", "rest", settings=STAR | {"time.end": 0})
    gas = pa.load(tmp_path / "rest")[0]
    gas.velocity = [0.2, 0, 0]
    gas.write(tmp_path / "moving.hdf5")
    text = periastron("examples", "relativistic-star").stdout
    text = re.sub(r"^(particles|mass_contrast|ringing_width|radial_velocity) .*", "", text, flags=re.MULTILINE)
    (tmp_path / "moving.toml").write_text(text.replace('name = "star"', 'name = "file"\npath = "moving.hdf5"'))
    periastron("run", "moving.toml", settings={"mesh.levels": 2, "time.end": 10})
    run = pa.load(tmp_path / "moving")
    assert run.history["position_centre_x"][-1] == pytest.approx(
        np.average(run[-1].x, weights=run[-1].mass * run[-1].density), abs=0.02
    )
    left, right = run.mesh(-1)[-1]["edges"][:2]
    assert (left + right) / 2 == pytest.approx(2 * run.parameters["mesh.spacing"])


def test_a_puncture_alone_has_pictures_of_its_lapse(periastron, tmp_path):
    settings = {
        "mesh.cells": 24,
        "mesh.spacing": 0.08,
        "mesh.order": 4,
        "mesh.levels": 7,
        "spacetime.spin": 0.5,
        "time.end": 0.2,
    }
    periastron("run", "puncture", settings=settings | {"mesh.wave_radii": "[30]"})
    run = pa.load(tmp_path / "puncture")
    assert run.history["angular_momentum_horizon_z"][-1] == pytest.approx(0.5, rel=0.02)
    assert run.history["angular_momentum_adm_z"][-1] == pytest.approx(0.5, rel=0.01)
    assert [path.name for path in pa.plot(run)] == ["lapse.png"]
    assert "Ψ₄" in pa.report(run).read_text()
    with pytest.raises(pa.InputError, match="no gas"):
        pa.plot(run, field="density")


def test_check_gives_the_memory_that_the_mesh_then_takes(periastron, tmp_path):
    settings = {"mesh.cells": 48, "mesh.levels": 6, "time.max_steps": 1}
    (megabytes,) = re.findall(r"about (\d+) MB more", periastron("check", "puncture", settings=settings).stdout)
    periastron("run", "puncture", settings=settings)
    assert summary_of(tmp_path / "puncture")["peak_memory_bytes"] == pytest.approx(1e6 * int(megabytes), rel=0.25)


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        ("relativistic-star", {"mesh.spacing": 0.5}, "no room for the star, whose coordinate radius is 8.125"),
        ("relativistic-star", {"mesh.cells": 30}, "multiple of four"),
        ("relativistic-star", {"mesh.order": 5}, "4 or 6"),
        ("relativistic-star", {"time.integrator": "rk2"}, "amplify"),
        ("relativistic-star", {"time.stepping": "individual"}, "global"),
        ("relativistic-star", {"gravity.self": "true"}, "gravity already"),
        ("relativistic-star", {"spacetime.initial_data": "problem"}, "bring any"),
        ("relativistic-star", {"star.velocity": "[0, 0, 0.1]"}, "leaves the plane"),
        ("relativistic-star", {"star.velocity": "[0.9, 0, 0]"}, "at most 0.7 c"),
        ("relativistic-merger", {"mesh.outer_cells": 26}, "multiple of four"),
        ("relativistic-merger", {"mesh.outer_levels": 9}, "fewer than mesh.levels"),
        ("relativistic-merger", {"mesh.sponge_radius": 50}, "before they reach"),
        ("relativistic-merger", {"orbit.radial_velocity": -0.2}, "below 0.05 c"),
        ("puncture", {"mesh.wave_radii": "[1000]"}, "none beyond"),
        ("puncture", {"spacetime.spin": 0.95}, "from -0.9 to 0.9"),
        ("oscillating-star", {"mesh.cells": 32}, "no effect"),
    ],
)
def test_what_cannot_be_is_refused(periastron, example, settings, words):
    assert words in periastron("check", example, settings=settings, status=2).stderr


def test_a_mesh_beyond_the_memory_is_refused(periastron, tmp_path):
    assert "cells of the mesh" in periastron("run", "puncture", settings={"mesh.cells": 2000}, status=2).stderr
    assert not (tmp_path / "puncture").exists()


def test_the_plain_sum_gives_the_mesh_the_mass_of_the_particles(periastron, tmp_path):
    periastron("run", "relativistic-star", settings=STAR | {"mesh.mapping": "sum", "time.max_steps": 4})
    history = history_of(tmp_path / "relativistic-star")
    assert [row["mesh_mass_ratio"] for row in history] == pytest.approx([1] * 5, abs=1e-4)
    assert history[-1]["lapse_min"] == pytest.approx(0.6699, rel=0.01)  # that of the TOV solution


def test_the_advection_of_the_gauge_changes_the_lapse_and_not_the_hole(periastron, tmp_path):
    """Without a shift, the gauge has nothing to be carried along by; with one, it matters."""

    def history(advection, shift):
        settings = {
            "mesh.cells": 24,
            "mesh.order": 4,
            "mesh.spacing": 0.3,
            "mesh.wave_radii": [4],
            "time.max_steps": 12,
        }
        periastron(
            "run",
            "puncture",
            "--overwrite",
            settings=settings | {"spacetime.gauge_advection": advection, "spacetime.shift": shift},
        )
        return history_of(tmp_path / "puncture")[-1]

    assert history("false", "none")["lapse_min"] == pytest.approx(history("true", "none")["lapse_min"], rel=1e-9)
    still, carried = history("false", "gamma-driver"), history("true", "gamma-driver")
    assert still["lapse_min"] != pytest.approx(carried["lapse_min"], rel=1e-4)
    assert still["mass_horizon"] == pytest.approx(1, rel=0.02)
