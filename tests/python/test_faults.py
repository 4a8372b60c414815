"""Runs are killed, run out of disk and find their checkpoints damaged at seeded random moments, and lose nothing.

PERIASTRON_FAULTS is the number of trials of each fault in each kind of run.
"""

import filecmp
import json
import os
import random
import re
import shutil
import signal
import subprocess
import time
import tomllib
from xml.etree import ElementTree

import h5py
import pytest
from conftest import Command
from helpers import summary_of

TRIALS = range(int(os.environ.get("PERIASTRON_FAULTS", "1")))
RUNS = {
    "hydrodynamics": (
        "sedov",
        {"problem.particles": 1728, "time.end": 0.1, "output.interval": 0.04, "time.stepping": "individual"},
    ),
    "gravity": (
        "neutron-star-black-hole",
        {"problem.particles": 300, "relaxation.time": 1, "time.end": "0.5 ms", "output.interval": "0.2 ms"},
    ),
    "burning": (
        "white-dwarf-collision",
        {"problem.particles": 300, "relaxation.time": 1, "orbit.separation": "18000 km", "time.end": 3}
        | {"output.interval": 1, "output.trajectories": "all", "output.trajectory_steps": 2},
    ),
    "spacetime": (
        "relativistic-star",
        {"problem.particles": 300, "problem.iterations": 20, "mesh.cells": 24, "mesh.levels": 2}
        | {"time.end": 3, "output.interval": 1.2},
    ),
    "neutrinos": (
        "neutrino-merger",
        {"problem.particles": 300, "relaxation.time": 1, "star.1.temperature": 1e11, "time.end": "0.2 ms"},
    ),
    "conformal": (
        "relativistic-star",
        {"spacetime.type": "conformally-flat", "problem.particles": 300, "problem.iterations": 20}
        | {"mesh.cells": 24, "mesh.levels": 3, "time.max_steps": 6},
    ),
    "kerr": ("kerr-disruption", {"problem.particles": 300, "relaxation.time": 1, "time.max_steps": 8}),
}
# These hold timings.
UNREPEATABLE = {"summary.json", "checkpoint.hdf5", "checkpoint_previous.hdf5"}


class Subject:
    """One kind of run, with its unbroken results."""

    def __init__(self, name, folder):
        self.name = name
        self.example, settings = RUNS[name]
        self.settings = settings | {"output.checkpoint_steps": 2}
        self.command = Command(folder)
        self.unbroken, self.folder = folder / "unbroken", folder / "run"
        began = time.monotonic()
        self.command(*self.run(), settings=self.settings, env=self.disk(COUNT=folder / "calls"))
        self.seconds, self.calls = time.monotonic() - began, int((folder / "calls").read_text())
        self.folder.rename(self.unbroken)

    def run(self):
        return "run", self.example, "--out", self.folder, "--threads", 1

    def disk(self, **events):
        """The environment of a process whose disk fails."""
        library = self.command.binary.parent / "tests" / "libfailing_disk.so"
        chosen = {f"FAILING_DISK_{event}": str(value) for event, value in (events | {"FOLDER": self.folder}).items()}
        return self.command.options["env"] | chosen | {"LD_PRELOAD": str(library)}

    def chance(self, fault, trial):
        shutil.rmtree(self.folder, ignore_errors=True)
        return random.Random(f"{self.name} {fault} {trial}")

    def go_on(self, **options):
        """As examples/job.slurm does."""
        if (self.folder / "parameters.toml").exists():
            return self.command("resume", self.folder, "--threads", 1, **options)
        return self.command(*self.run(), settings=self.settings, **options)

    def assert_nothing_lost(self):
        names = sorted(path.name for path in self.unbroken.iterdir())
        assert sorted(path.name for path in self.folder.iterdir()) == names
        for name in set(names) - UNREPEATABLE:
            assert filecmp.cmp(self.unbroken / name, self.folder / name, shallow=False), name
        found, expected = summary_of(self.folder), summary_of(self.unbroken)
        for key in ("status", "steps", "particle_updates", "fallbacks"):
            assert found[key] == expected[key], key


@pytest.fixture(scope="module", params=RUNS)
def subject(request, tmp_path_factory):
    return Subject(request.param, tmp_path_factory.mktemp(request.param))


@pytest.mark.parametrize("trial", TRIALS)
def test_a_run_that_is_killed_at_any_time_loses_nothing(subject, trial):
    delay = subject.chance("time", trial).uniform(0, subject.seconds)
    while True:
        with subject.command.start(*subject.run(), "--overwrite", settings=subject.settings) as process:
            try:
                assert process.wait(delay) == 0
            except subprocess.TimeoutExpired:
                process.kill()
        if process.returncode == -signal.SIGKILL:
            break
        shutil.rmtree(subject.folder)
        delay *= 0.8  # the machine is less busy than it was
    subject.go_on()
    subject.assert_nothing_lost()


@pytest.mark.parametrize("trial", TRIALS)
def test_a_run_that_is_killed_while_it_writes_loses_nothing(subject, trial):
    call = subject.chance("write", trial).randint(1, subject.calls)
    subject.go_on(env=subject.disk(KILL=call), status=-signal.SIGKILL)
    for path in subject.folder.glob("snapshot_*.hdf5"):
        assert filecmp.cmp(path, subject.unbroken / path.name, shallow=False)
    saved = sorted(subject.folder.glob("checkpoint*.hdf5"))
    for path in saved:
        h5py.File(path).close()
    for pattern, read in {"*.json": json.loads, "*.toml": tomllib.loads, "*.xmf": ElementTree.fromstring}.items():
        for path in subject.folder.glob(pattern):
            read(path.read_text())
    said = subject.go_on().stderr
    findings = json.loads((subject.unbroken / "summary.json").read_text())["health"]["findings"]
    assert set(re.findall("warning: (.*)", said)) <= set(findings)  # nothing is found damaged
    assert not saved or "setup" in saved[0].name or f"resuming from {saved[0]}" in said
    subject.assert_nothing_lost()


@pytest.mark.parametrize("trial", TRIALS)
def test_a_full_disk_is_named_and_loses_nothing(subject, trial):
    # The last calls flush and rename the summary, and need no room.
    call = subject.chance("full", trial).randint(1, subject.calls - 4)
    error = subject.go_on(env=subject.disk(FULL=call), status=4).stderr.splitlines()[-1]
    assert "No space left on device" in error
    assert f"{subject.folder}/" in error
    assert not list(subject.folder.glob("*.partial"))
    subject.go_on(env=subject.disk(FULL=0), status=4)
    subject.go_on()
    subject.assert_nothing_lost()


def damage(path, how, chance):
    content = bytearray(path.read_bytes())
    place = chance.randrange(len(content))
    content[place] ^= 1 << chance.randrange(8)
    path.write_bytes(content if how == "flip" else content[:place])


@pytest.mark.parametrize("trial", TRIALS)
@pytest.mark.parametrize("how", ["flip", "truncate"])
def test_a_damaged_checkpoint_is_named_and_the_previous_one_is_used(subject, how, trial):
    chance = subject.chance(how, trial)
    # The run is killed once it has two checkpoints.
    while not all((subject.folder / name).exists() for name in UNREPEATABLE):
        shutil.rmtree(subject.folder, ignore_errors=True)
        subject.go_on(env=subject.disk(KILL=chance.randint(1, subject.calls)), status=-signal.SIGKILL)
    damage(subject.folder / "checkpoint.hdf5", how, chance)
    said = subject.go_on().stderr
    # A flipped bit does no harm where nothing is stored.
    if how == "truncate" or "checkpoint_previous.hdf5" in said:
        assert said.startswith("warning: ")
        assert "run/checkpoint.hdf5" in said.splitlines()[0]
        assert f"resuming from {subject.folder}/checkpoint_previous.hdf5" in said
    subject.assert_nothing_lost()
