"""Runs in a conformally flat spacetime."""

import numpy as np
import periastron as pa
import pytest
from helpers import assert_same_run, summary_of

FLAT = {"spacetime.type": "conformally-flat", "problem.particles": 1000, "problem.iterations": 40}
BINARY = FLAT | {"solver.cells": 24, "solver.tolerance": 1e-3, "orbit.separation": "45 km"}


def test_threads_ranks_and_a_stop_change_no_bit(periastron, tmp_path):
    settings = FLAT | {"mesh.levels": 3, "gravity.radiation_reaction": "true", "time.max_steps": 36}
    periastron("run", "relativistic-star", "--out", "one", "--threads", 1, settings=settings)
    assert pa.load(tmp_path / "one").history["energy_radiated"][-1] > 0
    periastron("run", "relativistic-star", "--out", "split", settings=settings | {"time.max_steps": 3}, ranks=2)
    periastron("resume", "split", "--threads", 3, settings={"time.max_steps": 36})
    assert_same_run(tmp_path / "one", tmp_path / "split")


def test_a_binary_loses_what_its_waves_would_carry(periastron, tmp_path):
    periastron("run", "relativistic-merger", settings=BINARY | {"units.system": "cgs", "time.end": "0.6 ms"})
    run = pa.load(tmp_path / "relativistic-merger")
    history = run.history
    late = history["time"] > 2.5e-4

    def slope(values):
        return np.polyfit(history["time"][late], values[late], 1)[0]

    frequency = slope(np.unwrap(np.arctan2(history["position_centre_y"], history["position_centre_x"])))
    # The luminosity of two equal masses on a circle, with its first two corrections (Blanchet 2014).
    x = (2.7 * 4.9255e-6 * frequency) ** (2 / 3)
    luminosity = 3.6283e59 * 0.4 * x**5 * (1 - (1247 / 336 + 35 / 48) * x + 4 * np.pi * x**1.5)
    assert slope(history["energy_radiated"]) == pytest.approx(luminosity, rel=0.15)
    torque = slope(history["angular_momentum_radiated_z"])
    assert torque == pytest.approx(luminosity / frequency, rel=0.15)
    assert -slope(history["angular_momentum_z"]) == pytest.approx(torque, rel=0.01)
    assert abs(slope(history["angular_momentum_restored_z"])) < 0.5 * torque
    assert history["mass_adm"] / history["mesh_mass_ratio"] == pytest.approx(2.675 * 1.98841e33, rel=0.005)
    assert "lost, and in the waves" in pa.report(run).read_text()


def test_a_collapse_ends_the_run(periastron, tmp_path):
    result = periastron("run", "collapse", settings=FLAT | {"mesh.cells": 24, "star.radial_velocity": -0.05})
    assert "the gas collapses" in result.stderr
    assert summary_of(tmp_path / "collapse")["status"] == "done"
    run = pa.load(tmp_path / "collapse")
    assert run.history["lapse_min"][-1] < 0.15 < run.history["lapse_min"][-2]
    assert run.times[-1] == run.history["time"][-1]


@pytest.mark.parametrize(
    ("example", "settings", "words"),
    [
        ("puncture", {}, 'must be "dynamical" for a puncture'),
        ("relativistic-merger", {"black_hole.mass": 4, "orbit.separation": 50}, "for a binary with a black hole"),
        ("relativistic-merger", {"hydro.energy_variable": "thermokinetic"}, 'energy_variable = "entropy"'),
        ("relativistic-merger", {"mesh.cells": 40, "mesh.levels": 3}, "must be at least 4"),
        ("relativistic-merger", {"mesh.order": 6}, "mesh.order"),
    ],
)
def test_what_it_cannot_do_is_refused(periastron, example, settings, words):
    settings = settings | {"spacetime.type": "conformally-flat"}
    assert words in periastron("check", example, settings=settings, status=2).stderr
