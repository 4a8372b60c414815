"""Any number of ranks gives the bits of one process, and they stop and fail together."""

import json
import os
import re
import resource
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import ROOT, assert_same_run, has_rows, history_of, last_gas, summary_of, wait_for, write_gas

DOUBLE = {"hydro.precision": "double"}
INDIVIDUAL = {"time.stepping": "individual"}
BLAST = {"problem.particles": 4096, "time.end": 0.3, "output.interval": 0.1}
STARS = {"problem.particles": 2400, "relaxation.time": 1}


def run_alike(periastron, example, settings, counts=(3,)):
    """Runs on one rank and on others, each in a folder named after their number."""
    for ranks in (1, *counts):
        periastron("run", example, "--out", ranks, settings=settings, ranks=ranks)
    first = periastron.folder / "1"
    for ranks in counts:
        folder = periastron.folder / str(ranks)
        assert_same_run(first, folder)
        for snapshot in first.glob("snapshot*"):
            assert (folder / snapshot.name).read_bytes() == snapshot.read_bytes()
        assert summary_of(folder)["ranks"] == ranks
        for key in ("particles", "substeps", "particle_updates", "mean_neighbours", "fallbacks"):
            assert summary_of(folder)[key] == summary_of(first)[key], key


def ranks_of(launcher):
    """The process identifiers of the ranks, in their order."""
    children = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
    return sorted(map(int, children))


def errors_in(text):
    return re.findall(r"^error: .*", text, re.MULTILINE)


@pytest.mark.parametrize("stepping", ["global", "individual"])
def test_a_blast_is_the_same_on_any_number_of_ranks(periastron, tmp_path, stepping):
    settings = {"problem.particles": 8000, "time.max_steps": 20 if stepping == "global" else 5}
    run_alike(periastron, "sedov", DOUBLE | settings | {"time.stepping": stepping}, (2, 3, 7))
    assert history_of(tmp_path / "7")[-1]["step"] == settings["time.max_steps"]
    assert summary_of(tmp_path / "7")["decomposition"]["most_particles"] < 8000 / 3


def test_a_binary_is_the_same_and_feels_no_net_force(periastron, tmp_path):
    settings = DOUBLE | STARS | {"relaxation.time": 0.25, "time.max_steps": 20}
    run_alike(periastron, "neutron-star-merger", settings, (2, 3, 7))
    with h5py.File(tmp_path / "7" / "checkpoint.hdf5") as file:
        force = file["Particles/mass"][()][:, None] * file["Particles/acceleration"][()]
    assert np.linalg.norm(force.sum(axis=0)) < 1e-14 * np.linalg.norm(force, axis=1).sum()


def test_ranks_have_threads_of_their_own(periastron):
    periastron.options["env"] |= {"OMP_NUM_THREADS": "3", "OMP_WAIT_POLICY": "passive"}
    run_alike(periastron, "evrard", INDIVIDUAL | {"problem.particles": 12000, "time.max_steps": 12}, (2,))
    assert summary_of(periastron.folder / "2")["threads"] == 3


@pytest.mark.parametrize("particles", [1, 700])
def test_ranks_without_particles_take_part(periastron, tmp_path, particles):
    run_alike(periastron, "evrard", INDIVIDUAL | {"problem.particles": particles, "time.max_steps": 10}, (7,))
    assert summary_of(tmp_path / "7")["decomposition"]["most_particles"] > particles / 7


@pytest.mark.parametrize(
    "scheme",
    [
        *(
            {"hydro.scheme": name}
            for name in ("signal-velocity", "standard", "v0", "v1", "v2", "v3", "v4", "riemann", "mfm", "mfv")
        ),
        {"hydro.scheme": "mfv", "hydro.particle_motion": "regularised", "time.integrator": "rk3"},
        {"hydro.energy_variable": "thermokinetic", "hydro.smoothing_length": "neighbour-count"},
        {"hydro.density": "continuity", "hydro.smoothing_length": "evolved", **INDIVIDUAL},
        {"hydro.scheme": "v4", "time.integrator": "leapfrog", **INDIVIDUAL},
        {"hydro.scheme": "default", "hydro.force_gradient": "radial", "hydro.compression": "density", **INDIVIDUAL},
        {"hydro.scheme": "riemann", "hydro.reconstruction": "quadratic"},
    ],
    ids=lambda scheme: "-".join(scheme.values()),
)
def test_every_scheme_between_mirrors(periastron, scheme):
    run_alike(periastron, "schulz-rinne", scheme | {"problem.particles": 3000, "time.max_steps": 12})


CORNER = {"box.boundary": "reflecting", "problem.centre": [-0.5] * 3, "gravity.self": "true"}
SETTINGS = {
    "fixed walls in one dimension": ("shock-tube", {"problem.particles": 1500, "time.max_steps": 40}),
    "a slab thinner than a support": ("shock-tube", {"box.dimensions": 3, "problem.layers": 3}),
    "fixed and periodic walls": ("rayleigh-taylor", {"time.max_steps": 40, "output.quality": "true"}),
    "open space with substeps": ("noh", INDIVIDUAL),
    "gravity between mirrors": ("sedov", CORNER | INDIVIDUAL | {"time.max_steps": 5}),
    "gravity with substeps": ("evrard", INDIVIDUAL),
    "radiation reaction with substeps": ("neutron-star-merger", STARS | INDIVIDUAL),
    "a halted pendulum": ("polytrope", STARS | {"relaxation.method": "halted-pendulum"}),
    **{
        name: ("gresho", {"problem.placement": name, "problem.iterations": 10})
        for name in ("glass", "weighted-voronoi", "apm")
    },
}


@pytest.mark.parametrize("name", SETTINGS)
def test_every_boundary_and_set_up(periastron, name):
    example, settings = SETTINGS[name]
    run_alike(periastron, example, {"problem.particles": 3000, "time.max_steps": 10} | settings)


def test_lone_particles_reach_into_other_ranks(periastron, tmp_path):
    random = np.random.default_rng(1)
    position = random.normal(size=(3000, 3)) * np.where(np.arange(3000) % 300 == 0, 300, 1)[:, None]
    datasets = {"Velocities": position / 3, "Masses": np.full(3000, 1 / 3000), "InternalEnergy": np.full(3000, 0.1)}
    write_gas(tmp_path / "gas.hdf5", Coordinates=position, **datasets)
    run_alike(periastron, "gas.toml", {"gravity.self": "true", "time.end": 10, "time.max_steps": 10}, (5,))
    assert last_gas(tmp_path / "5")["SmoothingLength"].max() > 100


def test_the_work_is_balanced_and_not_the_particles(periastron):
    settings = CORNER | INDIVIDUAL | {"problem.particles": 27000, "gravity.self": "false", "time.end": 0.01}
    (result,) = json.loads(periastron("bench", "sedov-solution", "--json", settings=settings, ranks=2).stdout)
    assert result["ranks"] == 2
    assert result["decomposition"]["most_particles"] > 0.6 * 27000


@pytest.mark.parametrize(("target", "how"), [("launcher", signal.SIGUSR1), ("last rank", signal.SIGTERM)])
@pytest.mark.parametrize("stepping", ["global", "individual"])
def test_a_run_stopped_on_three_ranks_continues_on_two(periastron, tmp_path, target, how, stepping):
    settings = BLAST | {"time.stepping": stepping}
    periastron("run", "sedov", "--out", "unbroken", settings=settings)
    with periastron.start("run", "sedov", settings=settings, ranks=3) as launcher:
        wait_for(lambda: has_rows(tmp_path / "sedov", 4))
        os.kill(launcher.pid if target == "launcher" else ranks_of(launcher)[-1], how)
        assert launcher.stderr.read().count(f"stopped by {how.name}") == 1
        assert launcher.wait() == 75
    assert summary_of(tmp_path / "sedov")["steps"] == history_of(tmp_path / "sedov")[-1]["step"]
    periastron("resume", "sedov", ranks=2)
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_a_relaxation_continues_on_other_ranks(periastron, tmp_path):
    settings = STARS | {"time.max_steps": 3}
    periastron("run", "neutron-star-merger", "--out", "unbroken", settings=settings)
    periastron(
        "run", "neutron-star-merger", "--out", "out", "--wall-limit", "0.05s", settings=settings, status=75, ranks=3
    )
    assert list((tmp_path / "out").glob("checkpoint_setup_*"))
    periastron("resume", "out", ranks=2)
    assert_same_run(tmp_path / "unbroken", tmp_path / "out")


def test_a_killed_rank_ends_all_and_the_run_resumes(periastron, tmp_path):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST)
    with periastron.start("run", "sedov", settings=BLAST, ranks=3) as launcher:
        wait_for(lambda: has_rows(tmp_path / "sedov", 10))
        os.kill(ranks_of(launcher)[1], signal.SIGKILL)
        assert launcher.wait(60) != 0
    periastron("resume", "sedov")
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_a_failure_on_one_rank_saves_the_last_good_state_of_all(periastron, tmp_path):
    # One of two cold clouds flies until its positions overflow.
    position = np.random.default_rng(1).random((1200, 3))
    velocity = np.zeros_like(position)
    position[600:, 0] += 9
    velocity[600:, 0] = 1e90
    datasets = {"Velocities": velocity, "Masses": np.ones(1200), "InternalEnergy": np.zeros(1200)}
    write_gas(tmp_path / "gas.hdf5", Coordinates=position, **datasets)
    settings = {"time.end": 1e220, "time.max_dt": 1e217, **DOUBLE}
    messages = [
        errors_in(periastron("run", "gas.toml", "--out", ranks, settings=settings, status=3, ranks=ranks).stderr)
        for ranks in (1, 3)
    ]
    assert len(messages[1]) == 1
    assert "on rank" in messages[1][0]
    assert summary_of(tmp_path / "3")["status"] == "failed"
    assert summary_of(tmp_path / "3")["steps"] > 5
    assert history_of(tmp_path / "3")[-1]["time"] == history_of(tmp_path / "1")[-1]["time"]
    assert np.array_equal(last_gas(tmp_path / "3")["Density"], last_gas(tmp_path / "1")["Density"])


@pytest.mark.parametrize(
    ("datasets", "words"),
    [
        ({"Masses": [*[1.0] * 215, -1]}, "on rank 2, .* particle 216 \\(row 215,"),
        ({"ParticleIDs": [*range(1, 216), 1]}, "two particles have the identifier 1;"),
        ({"Velocities": None}, "no /PartType0/Velocities"),
    ],
)
def test_bad_input_in_any_share_gets_one_message(periastron, tmp_path, datasets, words):
    write_gas(tmp_path / "gas.hdf5", **datasets)
    (message,) = errors_in(periastron("run", "gas.toml", status=2, ranks=3).stderr)
    assert re.search(words, message)
    assert not (tmp_path / "gas").exists()


def test_a_refused_write_ends_all_ranks_and_loses_nothing(periastron, tmp_path):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST)
    with periastron.start("run", "sedov", settings=BLAST, ranks=3) as launcher:
        wait_for(lambda: has_rows(tmp_path / "sedov", 3))
        resource.prlimit(ranks_of(launcher)[0], resource.RLIMIT_FSIZE, (100_000, 100_000))
        (message,) = errors_in(launcher.stderr.read())
        assert launcher.wait() == 4
    assert "File too large" in message
    assert not list((tmp_path / "sedov").glob("*.partial"))
    periastron("resume", "sedov", ranks=2)
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_damage_in_one_ranks_share_makes_all_fall_back(periastron, tmp_path):
    settings = {"problem.particles": 300**2, "output.checkpoint_steps": 1}
    periastron("run", "square", "--out", "unbroken", settings=settings | {"time.max_steps": 3})
    periastron("run", "square", settings=settings | {"time.max_steps": 2})
    with h5py.File(tmp_path / "square" / "checkpoint.hdf5") as file:
        last_chunk = file["Particles/velocity"].id.get_chunk_info(1).byte_offset
    with (tmp_path / "square" / "checkpoint.hdf5").open("r+b") as file:
        file.seek(last_chunk + 100)
        file.write(b"damage")
    resumed = periastron("resume", "square", settings={"time.max_steps": 3}, ranks=3)
    assert re.search("warning: on rank 1.*\nresuming from .*checkpoint_previous", resumed.stderr, re.DOTALL)
    assert_same_run(tmp_path / "unbroken", tmp_path / "square")


def test_ranks_share_the_cores_and_speak_once(periastron):
    assert periastron("check", "sedov", ranks=3).stdout == periastron("check", "sedov").stdout
    environment = {key: value for key, value in periastron.options["env"].items() if key != "OMP_NUM_THREADS"}
    environment["OMPI_MCA_hwloc_base_binding_policy"] = "none"
    told = periastron("run", "sound-wave", settings={"time.max_steps": 1}, ranks=2, env=environment).stderr
    assert told.count(f"on 2 ranks of {max(len(os.sched_getaffinity(0)) // 2, 1)} thread") == 1


def test_processes_can_be_kept_apart(periastron):
    environment = periastron.options["env"] | {"PERIASTRON_MPI": "0"}
    assert periastron("check", "sedov", ranks=2, env=environment).stdout.count("MB of memory") == 2


def test_only_one_file_calls_mpi():
    callers = [path.name for path in (ROOT / "src").rglob("*.?pp") if re.search(r"\bMPI_[A-Z]", path.read_text())]
    assert callers == ["mpi.cpp"]
