"""A run judges itself."""

import json
import math
import re

import h5py
import numpy as np
import periastron as pa
import pytest
from helpers import assert_same_run, has_rows, history_of, last_gas, summary_of, wait_for, write_gas

# The energy of this run errs steadily, up to a few thousandths.
DRIFTING = {
    "problem.particles": 600,
    "hydro.scheme": "signal-velocity",
    "hydro.energy_variable": "entropy",
    "health.tolerance": 3e-4,
}
INTEGRATED = {"hydro.scheme": "v3", "hydro.density": "continuity"}
GOES_ON = {"health.stop_when_broken": "false"}


def health_of(folder):
    return summary_of(folder)["health"]


def warnings_in(result):
    return re.findall(r"^warning: (.*)", result.stderr, re.MULTILINE)


def energy_errors(folder):
    energy = np.array([row["energy_total"] for row in history_of(folder)])
    return abs(energy / energy[0] - 1)


def test_a_good_run_is_ok_and_gives_its_errors(periastron, tmp_path):
    said = periastron("run", "sedov", settings={"problem.particles": 1728})
    health = health_of(tmp_path / "sedov")
    assert (health["status"], health["findings"]) == ("ok", [])
    assert "verdict: ok" in said.stderr
    assert not warnings_in(said)
    assert health["errors"]["energy"] == pytest.approx(energy_errors(tmp_path / "sedov").max())
    assert set(health["errors"]) == {"energy", "momentum"}  # a periodic box has no angular momentum


def test_an_error_is_told_once_where_it_first_crosses(periastron, tmp_path):
    said = periastron("run", "noh", settings=DRIFTING)
    health = health_of(tmp_path / "noh")
    assert health["status"] == "suspect"
    assert health["findings"] == warnings_in(said)
    (finding,) = health["findings"]
    assert f"step {np.argmax(energy_errors(tmp_path / 'noh') > 3e-4)}, the energy" in finding


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("wall-shock", {"problem.particles": 300, "hydro.energy_variable": "entropy"}),
        (
            "evrard",
            {
                "problem.particles": 1000,
                "hydro.scheme": "v4",
                "hydro.compression": "force",
                "hydro.energy_variable": "entropy",
            },
        ),
        (
            "neutron-star-black-hole",
            {"problem.particles": 600, "black_hole.force": "tejeda-rosswog", "orbit.preparation": "isolated"},
        ),
    ],
)
def test_the_advice_cures_the_error(periastron, tmp_path, example, settings):
    settings = settings | GOES_ON | {"time.max_steps": 300}
    finding = next(
        line for line in warnings_in(periastron("run", example, settings=settings)) if "the energy is" in line
    )
    key, value = re.search(r'(?:set|use) (\S+) = "([\w-]+)"', finding).groups()
    periastron("run", example, "--overwrite", settings=settings | {key: value})
    assert health_of(tmp_path / example)["errors"]["energy"] < 0.01


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_gross_error_stops_the_run_before_it_and_a_key_lets_it_go_on(periastron, tmp_path, ranks):
    settings = DRIFTING | {"health.gross_error": 1.5e-3, "output.checkpoint_steps": 7}
    periastron("run", "noh", "--out", "whole", settings=settings | GOES_ON)
    assert health_of(tmp_path / "whole")["status"] == "broken"
    said = periastron("run", "noh", "--out", "run", settings=settings, status=3, ranks=ranks)
    summary = summary_of(tmp_path / "run")
    assert (summary["status"], summary["health"]["status"]) == ("failed", "broken")
    assert summary["health"]["findings"] == warnings_in(said) == health_of(tmp_path / "whole")["findings"]
    assert summary["steps"] == np.argmax(energy_errors(tmp_path / "whole") > 1.5e-3) - 1 > 7
    assert energy_errors(tmp_path / "run").max() <= 1.5e-3
    said = periastron("resume", "run", settings=GOES_ON, ranks=ranks)
    assert_same_run(tmp_path / "whole", tmp_path / "run")
    assert health_of(tmp_path / "run") == health_of(tmp_path / "whole")
    assert warnings_in(said) == health_of(tmp_path / "run")["findings"]


def test_a_blown_up_merger_saves_a_sane_state(periastron, tmp_path):
    settings = INTEGRATED | {"problem.particles": 1000, "time.end": "120 s", "health.gross_error": 0.05}
    periastron("run", "white-dwarf-merger", "--out", "run", settings=settings, status=3)
    assert energy_errors(tmp_path / "run").max() < 0.15
    assert np.abs(last_gas(tmp_path / "run")["Velocities"]).max() < 3e9


def test_the_work_of_a_piston_is_no_error(periastron, tmp_path):
    settings = {"problem.left": "[1, 1, 1]", "problem.right": "[1, -1, 1]", "problem.particles": 400, "time.end": 0.1}
    periastron("run", "shock-tube", settings=settings)
    assert energy_errors(tmp_path / "shock-tube").max() > 0.05
    assert history_of(tmp_path / "shock-tube")[-1]["energy_from_walls"] == pytest.approx(2 * 1 * 1 * 0.1, rel=0.02)
    assert health_of(tmp_path / "shock-tube")["status"] == "ok"


def test_what_a_floor_adds_is_an_error(periastron, tmp_path):
    settings = {"problem.left": "[1, -2, 0.4]", "problem.right": "[1, 2, 0.4]", "hydro.energy_floor": 0.99}
    said = periastron("run", "shock-tube", settings=settings | {"time.end": 0.15, "eos.gamma": 1.4})
    energy, mass = sorted(warnings_in(said), key=lambda line: "of the mass" in line)
    assert "energy is not conserved" in energy
    assert "lower hydro.energy_floor" in energy
    assert "of the mass is at the floor" in mass


def test_heat_that_a_polytrope_loses_is_told_and_stops_nothing(periastron, tmp_path):
    periastron("run", "sedov", "--out", "box", settings={"problem.particles": 1000, "time.end": 0})
    gas = last_gas(tmp_path / "box")
    write_gas(
        tmp_path / "gas.hdf5",
        Coordinates=gas["Coordinates"],
        Velocities=-gas["Coordinates"],
        Masses=gas["Masses"],
        InternalEnergy=None,
    )
    periastron(
        "run",
        "gas.toml",
        settings={"eos.type": "polytrope", "eos.k": 1e-4, "time.end": 1.5, "health.gross_error": 0.02},
    )
    health = health_of(tmp_path / "gas")
    assert health["status"] == "suspect"
    assert health["errors"]["energy"] > 0.02
    assert "holds no heat" in health["findings"][0]


def test_angular_momentum_is_watched_about_the_gas_wherever_that_is(periastron, tmp_path):
    rng = np.random.default_rng(1)
    position = rng.normal(size=(600, 3)) * [1, 0.5, 0.5]
    spinning = {"Velocities": np.cross([0, 0, 1], position), "Masses": np.ones(600), "InternalEnergy": np.ones(600)}
    errors = []
    for offset in (0, 1e4):
        write_gas(tmp_path / "gas.hdf5", Coordinates=position + offset, **spinning)
        settings = {"hydro.scheme": "mfm", "time.end": 1, "health.tolerance": 1e-5}
        said = periastron("run", "gas.toml", "--overwrite", settings=settings)
        assert any("angular momentum is not conserved" in line for line in warnings_in(said))
        errors.append(health_of(tmp_path / "gas")["errors"]["angular_momentum"])
        if offset == 0:
            spin = np.array([[row[f"angular_momentum_{k}"] for k in "xyz"] for row in history_of(tmp_path / "gas")])
            expected = np.linalg.norm(spin - spin[0], axis=1).max() / np.linalg.norm(spin[0])
    assert errors == pytest.approx([expected, expected], rel=0.1)


def test_an_integrated_density_that_drifts_is_found(periastron, tmp_path):
    periastron("run", "tidal-disruption", "--out", "run", settings={"problem.particles": 600} | INTEGRATED | GOES_ON)
    assert any("differs from the kernel sum" in finding for finding in health_of(tmp_path / "run")["findings"])


def test_a_collapsing_step_is_found(periastron, tmp_path):
    # Nothing halts the collapse of a ball this soft.
    settings = {
        "problem.particles": 600,
        "eos.gamma": 1.0001,
        "time.end": 3,
        "time.max_steps": 1500,
        "hydro.scheme": "signal-velocity",
    }
    said = periastron("run", "evrard", settings=settings | GOES_ON)
    steps = [row["dt"] for row in history_of(tmp_path / "evrard")[1:]]
    assert min(steps[20:]) < 1e-4 * max(steps)
    assert any("the step has shrunk" in line for line in warnings_in(said))


def test_warnings_of_the_set_up_enter_the_verdict_also_after_a_resume(periastron, tmp_path):
    settings = {"problem.particles": 600, "relaxation.time": 1, "time.max_steps": 1}
    periastron("run", "polytrope", settings=settings)
    said = periastron("resume", "polytrope", settings={"time.max_steps": 2})
    health = health_of(tmp_path / "polytrope")
    assert health["status"] == "suspect"
    assert any("has not settled" in finding for finding in health["findings"])
    assert warnings_in(said) == health["findings"]


def test_too_few_particles_and_cells_are_told(periastron, tmp_path):
    write_gas(tmp_path / "gas.hdf5")
    assert "only 216 particles" in warnings_in(periastron("run", "gas.toml"))[0]
    coarse = {"problem.particles": 1000, "problem.iterations": 20, "time.max_steps": 1}
    assert any(
        "cells of the mesh wide" in line
        for line in warnings_in(periastron("run", "relativistic-star", settings=coarse))
    )
    assert {"adm_mass", "adm_angular_momentum"} == set(health_of(tmp_path / "relativistic-star")["errors"])


def test_results_are_the_reports_and_say_what_they_rest_on(periastron, tmp_path):
    settings = {"problem.particles": 800, "relaxation.tolerance": 1e-3, "time.end": "8 ms"}
    said = periastron("run", "grazing-collision", "--out", "run", settings=settings | GOES_ON)
    summary, last = summary_of(tmp_path / "run"), history_of(tmp_path / "run")[-1]
    for name in ("mass_remnant", "mass_disc", "mass_unbound", "energy_waves"):
        assert summary["results"][name] == last[name]
    count = round(800 * last["mass_unbound"] / last["mass"])
    assert 0 < count < 100
    assert f"{count} particles" in summary["health"]["unresolved"]["mass_unbound"]
    assert "do not rely on mass_unbound" in said.stderr
    periastron("resume", "run")
    assert summary_of(tmp_path / "run")["results"] == summary["results"]
    page = pa.report(tmp_path / "run").read_text()
    top = page[page.index("<h1>") : page.index("<img")]
    assert f"Verdict: {summary['health']['status']}" in top
    assert f"{count} particles" in top


def test_a_finding_stays_text_in_the_report(periastron, tmp_path):
    periastron("run", "sound-wave", settings={"time.end": 0.01})
    summary = summary_of(tmp_path / "sound-wave")
    summary["health"]["findings"] = ["<script>alert(1)</script>"]
    (tmp_path / "sound-wave" / "summary.json").write_text(json.dumps(summary))
    assert "&lt;script&gt;alert" in pa.report(tmp_path / "sound-wave").read_text()


def test_a_checkpoint_without_a_verdict_is_judged_against_the_first_row(periastron, tmp_path):
    periastron("run", "sedov", settings={"problem.particles": 1000, "time.max_steps": 20, "time.end": 1})
    with h5py.File(tmp_path / "sedov" / "checkpoint.hdf5", "r+") as file:
        del file["Health"]
    then = history_of(tmp_path / "sedov")[-1]["time"]
    assert "verdict: ok since" in periastron("resume", "sedov", settings={"time.max_steps": 22}).stderr
    assert health_of(tmp_path / "sedov")["since"] == then
    assert health_of(tmp_path / "sedov")["errors"]["energy"] == pytest.approx(
        energy_errors(tmp_path / "sedov")[20:].max()
    )


def test_info_tells_how_a_run_stands(periastron, tmp_path):
    def lines():
        return dict(re.findall(r"^(.{27}) (.*)", periastron("info", "my run").stdout, re.MULTILINE))

    def value(name):
        return lines()[name.ljust(27)]

    settings = {"problem.particles": 64, "time.end": 1e6, "output.checkpoint_steps": 100}
    with periastron.start("run", "sound-wave", "--out", "my run", settings=settings) as process:
        try:
            wait_for(lambda: has_rows(tmp_path / "my run", 210))
            assert value("status") == "running"
            assert int(value("time").split()[2]) >= 100
            assert math.isfinite(float(value("done").rstrip("%")))
            assert value("time left")
        finally:
            process.kill()
    assert value("status").startswith("killed")
    assert value("status").endswith("periastron resume 'my run'")
    assert value("verdict").startswith("ok")
    assert "holds no run" in periastron("info", ".", status=2).stderr


def test_the_frame_hides_no_error_and_a_periodic_fall_is_none(periastron, tmp_path):
    errors = []
    for speed in (0, 100):
        periastron(
            "run", "sedov", "--overwrite", settings={"problem.particles": 1000, "problem.velocity": [speed, 0, 0]}
        )
        errors.append(health_of(tmp_path / "sedov")["errors"]["energy"])
    assert errors[1] == pytest.approx(errors[0], rel=0.5)
    periastron(
        "run", "sedov", "--overwrite", settings={"problem.particles": 1000, "gravity.acceleration": [0, 0, -500]}
    )
    assert health_of(tmp_path / "sedov")["status"] == "ok"


def test_a_gross_error_that_only_the_last_survey_finds_is_a_failure(periastron, tmp_path):
    settings = {"problem.particles": 1000, "problem.iterations": 20, "time.max_steps": 20, "health.gross_error": 1e-9}
    periastron("run", "relativistic-star", settings=settings, status=3)
    assert summary_of(tmp_path / "relativistic-star")["steps"] == 0


def test_a_gross_error_that_a_survey_finds_leaves_no_later_state(periastron, tmp_path):
    settings = {
        "problem.particles": 600,
        **INTEGRATED,
        "health.gross_error": 1e9,
        "output.checkpoint_steps": 90,
    }
    periastron("run", "tidal-disruption", "--out", "run", settings=settings, status=3)
    summary = summary_of(tmp_path / "run")
    found = int(re.search(r"step (\d+), the integrated density", summary["health"]["findings"][-1]).group(1))
    assert summary["steps"] < found - 1
    assert history_of(tmp_path / "run")[-1]["time"] == summary["time"]
    with h5py.File(max((tmp_path / "run").glob("snapshot_*.hdf5"))) as file:
        assert file["Header"].attrs["Time"] == summary["time"]
    assert (tmp_path / "run" / "snapshots.xmf").read_text().count("<Time ") == len(
        list((tmp_path / "run").glob("snapshot_*.hdf5"))
    )


def test_a_star_that_collapses_as_it_is_relaxed_is_refused_and_the_advice_cures_it(periastron):
    settings = {
        "problem.particles": 1109,
        "star.mass": "1.2 Msun",
        "star.spin": 0.2,
        "hydro.scheme": "v0",
        "hydro.compression": "force",
        "hydro.kernel": "wendland-c6",
        "relaxation.tolerance": 1e-4,
        "time.max_steps": 1,
    }
    said = periastron("run", "white-dwarf", settings=settings, status=2)
    assert "while relaxing star 1, gas collapses" in said.stderr
    assert "more neighbours" in said.stderr
    periastron("run", "white-dwarf", settings=settings | {"hydro.neighbours": 200})
    said = periastron("run", "white-dwarf", "--overwrite", settings=settings | {"hydro.compression": "density"})
    assert "far from its model" in said.stderr  # it only contracts, which no spin explains


def test_a_fallback_that_acts_in_most_steps_is_found(periastron, tmp_path):
    position = np.repeat(np.random.default_rng(1).random((10, 3)), 80, axis=0)
    each = np.ones(len(position))
    write_gas(tmp_path / "gas.hdf5", Coordinates=position, Velocities=0 * position, Masses=each, InternalEnergy=each)
    periastron("run", "gas.toml", settings={"time.max_steps": 3})
    assert any("support_coincident acts" in finding for finding in health_of(tmp_path / "gas")["findings"])
