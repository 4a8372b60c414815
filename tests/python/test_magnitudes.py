"""Numbers that have lost their units, and changes on the command line."""

import tomllib

import pytest
from helpers import history_of, summary_of


@pytest.mark.parametrize(
    ("example", "settings", "meaning"),
    [
        ("neutron-star-merger", {"star.mass": 1.4}, '"1.4 Msun"'),
        ("neutron-star-merger", {"star.2.radius": 12}, '"12 km"'),
        ("neutron-star-merger", {"orbit.separation": 45}, '"45 km"'),
        ("neutron-star-merger", {"units.system": "geometric", "star.mass": 2.8e33}, '"2.8e+33 g"'),
        ("neutron-star-black-hole", {"black_hole.mass": 4.5}, '"4.5 Msun"'),
        ("oscillating-star", {"star.central_density": 7.9e14}, '"7.9e+14 g/cm^3"'),
        ("neutrino-merger", {"star.temperature": 10}, '"10 MeV"'),
        ("strange-star-merger", {"eos.bag_constant": 60}, '"60 MeV/fm^3"'),
        ("sound-wave", {"output.interval": 1e-12}, "1e+12 snapshots"),
    ],
)
def test_an_absurd_size_is_refused_with_its_likely_meaning(periastron, example, settings, meaning):
    assert meaning in periastron("check", example, settings=settings, status=2).stderr


def test_a_size_with_its_unit_is_meant(periastron):
    assert (
        "warning"
        not in periastron(
            "check", "polytrope", settings={"units.system": "cgs", "star.mass": "1.4 g", "star.radius": "1 cm"}
        ).stderr
    )


def test_a_near_observer_and_many_snapshots_are_warned_of(periastron):
    assert '"40 Mpc"' in periastron("check", "neutron-star-merger", settings={"observer.distance": 40}).stderr
    assert "1e+06 snapshots" in periastron("check", "sound-wave", settings={"output.interval": 1e-6}).stderr
    assert not periastron("check", "sound-wave", settings={"output.interval": 1e-12, "time.max_steps": 9}).stderr


def test_a_temperature_may_be_an_energy(periastron, tmp_path):
    settings = {"problem.temperature": "20 keV", "problem.spark_temperature": "0.5 MeV", "time.max_steps": 0}
    periastron("run", "detonation", settings=settings)
    assert history_of(tmp_path / "detonation")[0]["temperature_max"] == pytest.approx(0.5 * 1.160451812e10, rel=0.05)
    assert (
        "must be a temperature"
        in periastron("check", "detonation", settings={"problem.temperature": "1 km"}, status=2).stderr
    )


@pytest.mark.parametrize("title", ["2024", "1.50", "true", "2024-01-01", "[1, 2]"])
def test_text_needs_no_quotes_whatever_it_looks_like(periastron, title):
    said = periastron("check", "sound-wave", settings={"output.title": title}).stdout
    assert tomllib.loads(said)["output"]["title"] == title


def test_unset_removes_a_key_or_a_section_in_its_turn(periastron):
    def resolved(*words):
        return tomllib.loads(periastron("check", "neutron-star-black-hole", *words).stdout)

    assert "interval" in resolved()["output"]
    assert "interval" not in resolved("--set", "output.interval=1", "--unset", "output.interval")["output"]
    assert resolved("--unset", "output.interval", "--set", "output.interval=1")["output"]["interval"] == 1
    assert "black_hole" not in resolved("--unset", "black_hole", "--unset", "orbit")
    assert (
        "did you mean output.interval" in periastron("check", "sedov", "--unset", "output.intervall", status=2).stderr
    )
    assert "is not set" in periastron("check", "sedov", "--unset", "time.max_dt", status=2).stderr


def test_unset_lets_a_run_go_on(periastron, tmp_path):
    periastron("run", "sound-wave", settings={"time.max_steps": 2, "time.end": 0.05})
    periastron("resume", "sound-wave", "--unset", "time.max_steps")
    assert summary_of(tmp_path / "sound-wave")["time"] == 0.05
