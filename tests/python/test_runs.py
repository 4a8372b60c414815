"""Stopping, resuming and failing lose nothing."""

import re
import resource
import shutil
import signal

import h5py
import numpy as np
import pytest
from helpers import (
    assert_same_run,
    gas_of,
    has_rows,
    history_of,
    skip_under_sanitizers,
    summary_of,
    wait_for,
    write_gas,
)

BLAST = {"problem.particles": 4096, "time.end": 0.3, "output.interval": 0.1, "output.checkpoint_steps": 10}
STARS = {"problem.particles": 1000, "time.end": "0.2 ms", "relaxation.tolerance": 1e-4}


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL])
def test_a_signalled_run_resumes_to_the_same_bits(periastron, tmp_path, how):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST)
    with periastron.start("run", "sedov", "--threads", 1, settings=BLAST) as process:
        wait_for(lambda: has_rows(tmp_path / "sedov", 25))
        process.send_signal(how)
        assert process.wait() == (-how if how == signal.SIGKILL else 75)
    periastron("resume", "sedov")
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")
    assert summary_of(tmp_path / "sedov")["status"] == "done"


def test_the_wall_limit_stops_even_a_relaxation(periastron, tmp_path):
    periastron("run", "neutron-star-merger", "--out", "unbroken", settings=STARS)
    stopped = periastron(
        "run", "neutron-star-merger", "--out", "out", "--wall-limit", "0.05s", settings=STARS, status=75
    )
    assert "wall limit" in stopped.stderr
    assert list((tmp_path / "out").glob("checkpoint_setup_*"))
    periastron("resume", "out")
    assert_same_run(tmp_path / "unbroken", tmp_path / "out")
    assert not list((tmp_path / "out").glob("checkpoint_setup_*"))


def test_a_finished_run_is_extended_to_the_same_bits(periastron, tmp_path):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST)
    periastron("run", "sedov", settings=BLAST | {"time.end": 0.1})
    assert "time.end changes" in periastron("resume", "sedov", settings={"time.end": 0.3}).stderr
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")
    with h5py.File(tmp_path / "sedov" / "snapshot_0003.hdf5") as file:
        assert file["Header"].attrs["Time"][0] == 0.3


def test_a_change_that_would_spoil_the_state_is_refused(periastron, tmp_path):
    periastron("run", "sedov", settings=BLAST | {"time.max_steps": 2})
    assert "eos.gamma cannot change" in periastron("resume", "sedov", settings={"eos.gamma": 1.4}, status=2).stderr
    parameters = tmp_path / "sedov" / "parameters.toml"
    parameters.write_text(parameters.read_text().replace("wendland-c4", "m4"))
    assert "hydro.kernel cannot change" in periastron("resume", "sedov", status=2).stderr


@pytest.mark.parametrize("damage", ["flip", "truncate"])
def test_a_damaged_checkpoint_falls_back_to_the_previous_one(periastron, tmp_path, damage):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST | {"time.max_steps": 40})
    periastron("run", "sedov", settings=BLAST | {"time.max_steps": 15})
    checkpoint = tmp_path / "sedov" / "checkpoint.hdf5"
    content = bytearray(checkpoint.read_bytes())
    content[len(content) // 2] ^= 4
    checkpoint.write_bytes(content if damage == "flip" else content[: len(content) // 3])
    assert "checkpoint_previous.hdf5" in periastron("resume", "sedov", settings={"time.max_steps": 40}).stderr
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_damage_to_the_index_of_any_large_group_falls_back(periastron, tmp_path):
    # This run times more than eight phases, so their group gets an index too.
    settings = {"problem.particles": 300, "time.max_steps": 2, "time.stepping": "individual"}
    periastron("run", "evrard", "--out", "whole", settings=settings | {"hydro.gradient": "integral"})
    content = (tmp_path / "whole" / "checkpoint.hdf5").read_bytes()
    # These start the blocks of HDF5's heaps of names and the leaves of their trees.
    places = [found.end() + 8 for found in re.finditer(b"FHDB|BTLF", content)]
    assert len(places) > 3
    env = periastron.options["env"] | {"MALLOC_PERTURB_": "165"}  # so that unset pointers are never null
    for place in places:
        folder = shutil.copytree(tmp_path / "whole", tmp_path / str(place))
        (folder / "checkpoint.hdf5").write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
        assert "checkpoint_previous.hdf5" in periastron("resume", folder, env=env).stderr
        assert_same_run(tmp_path / "whole", folder)


def test_a_refused_write_exits_4_and_the_run_resumes(periastron, tmp_path):
    periastron("run", "sedov", "--out", "unbroken", settings=BLAST)
    periastron("run", "sedov", settings=BLAST | {"time.end": 0.1})
    failed = periastron(
        "resume",
        "sedov",
        settings={"time.end": 0.3},
        status=4,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert "File too large" in failed.stderr
    assert "sedov/" in failed.stderr
    assert not list((tmp_path / "sedov").glob("*.partial"))
    periastron("resume", "sedov")
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_results_are_replaced_only_on_request_and_never_by_two_jobs(periastron, tmp_path):
    with periastron.start(
        "run", "sedov", "--threads", 1, settings={"problem.particles": 4096, "time.end": 1e3}
    ) as process:
        wait_for(lambda: has_rows(tmp_path / "sedov", 2))
        try:
            assert "another process" in periastron("run", "sedov", "--overwrite", status=2).stderr
            assert "another process" in periastron("resume", "sedov", status=2).stderr
        finally:
            process.terminate()
    assert "--overwrite" in periastron("run", "sedov", status=2).stderr
    (tmp_path / "sedov" / "snapshot_best.hdf5").write_text("mine")
    periastron("run", "sedov", "--overwrite", settings={"problem.particles": 216, "time.max_steps": 1})
    assert len(history_of(tmp_path / "sedov")) == 2
    assert (tmp_path / "sedov" / "snapshot_best.hdf5").read_text() == "mine"


def test_a_failed_run_saves_its_last_good_state(periastron, tmp_path):
    # One cold particle flies until its position overflows.
    lone = {"Coordinates": [[0.0, 0, 0]], "Velocities": [[1e150, 0, 0]], "Masses": [1.0], "InternalEnergy": [0.0]}
    write_gas(tmp_path / "gas.hdf5", **lone)
    failed = periastron("run", "gas.toml", settings={"time.end": 1e160, "time.max_dt": 1e157}, status=3)
    assert "particle 1" in failed.stderr
    summary = summary_of(tmp_path / "gas")
    assert summary["status"] == "failed"
    assert summary["steps"] == history_of(tmp_path / "gas")[-1]["step"] > 5
    assert np.isfinite(gas_of(tmp_path / "gas" / "snapshot_0001.hdf5")["Density"]).all()


def stop_in_relaxation(periastron, tmp_path):
    periastron("run", "neutron-star-merger", "--out", "out", "--wall-limit", "0.05s", settings=STARS, status=75)
    (saved,) = (tmp_path / "out").glob("checkpoint_setup_*")
    return saved


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_damaged_relaxation_is_done_again(periastron, tmp_path, ranks):
    periastron("run", "neutron-star-merger", "--out", "unbroken", settings=STARS)
    saved = stop_in_relaxation(periastron, tmp_path)
    with h5py.File(saved) as file:
        place = file["Particles/position"].id.get_chunk_info(0).byte_offset
    content = bytearray(saved.read_bytes())
    content[place] ^= 1
    saved.write_bytes(content)
    said = periastron("resume", "out", ranks=ranks).stderr
    assert (saved.name in said, "done again" in said) == (True, True)
    assert_same_run(tmp_path / "unbroken", tmp_path / "out")


def test_a_half_relaxed_star_is_not_taken_for_another(periastron, tmp_path):
    stop_in_relaxation(periastron, tmp_path)
    parameters = tmp_path / "out" / "parameters.toml"
    parameters.write_text(parameters.read_text().replace("particles = 1000", "particles = 1200"))
    assert "problem.particles cannot change" in periastron("resume", "out", status=2).stderr


def test_a_run_whose_checkpoints_are_all_damaged_is_left_as_it_is(periastron, tmp_path):
    periastron("run", "sedov", settings=BLAST | {"time.max_steps": 2})
    for path in (tmp_path / "sedov").glob("checkpoint*"):
        path.write_bytes(path.read_bytes()[:1000])
    before = {path: path.read_bytes() for path in (tmp_path / "sedov").iterdir()}
    assert "from its last snapshot" in periastron("resume", "sedov", status=4).stderr
    assert {path: path.read_bytes() for path in (tmp_path / "sedov").iterdir()} == before


@pytest.mark.parametrize("limit", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
@pytest.mark.parametrize(
    ("example", "settings", "cause"),
    [
        ("sedov", {"problem.particles": 10_000_000}, "too many even for the leanest scheme"),
        ("white-dwarf-collision", {"problem.particles": 10_000_000}, "too many even for the leanest scheme"),
        ("relativistic-merger", {"problem.particles": 10_000_000}, "too many even for the leanest scheme"),
        ("white-dwarf-collision", {"problem.particles": 2_000_000}, "problem.particles = 2000000 is too many: "),
        ("relativistic-merger", {"mesh.cells": 256}, "the cells of the mesh"),
    ],
)
def test_a_run_beyond_a_cap_on_memory_is_refused_before_it_starts(
    periastron, tmp_path, example, settings, cause, limit
):
    skip_under_sanitizers(periastron)
    refusal = periastron(
        "run",
        example,
        settings=settings,
        status=2,
        preexec_fn=lambda: resource.setrlimit(limit, (10**9, 10**9)),
    )
    assert cause in refusal.stderr
    assert "GB of memory, and there are 1 GB" in refusal.stderr
    assert not (tmp_path / example).exists()


def test_the_wall_limit_stops_an_evolution_that_resumes_to_the_same_bits(periastron, tmp_path):
    endless = BLAST | {"time.end": 1e3, "output.interval": 1e3}
    periastron("run", "sedov", settings=endless | {"time.max_steps": 1})
    periastron("resume", "sedov", "--wall-limit", "1s", settings={"time.max_steps": 10**9}, status=75)
    longer = {"time.max_steps": summary_of(tmp_path / "sedov")["steps"] + 5}
    periastron("resume", "sedov", settings=longer)
    periastron("run", "sedov", "--out", "unbroken", settings=endless | longer)
    assert_same_run(tmp_path / "unbroken", tmp_path / "sedov")


def test_memory_is_linear_in_a_clumpy_gas(periastron, tmp_path):
    def peak(count):
        size = 10.0 ** -(np.arange(count) % 5)[:, None]
        position = size * (np.random.default_rng(1).random((count, 3)) + np.array([0.5, 0.3, 0]))
        ones = np.ones(count)
        write_gas(
            tmp_path / "gas.hdf5", Coordinates=position, Velocities=0 * position, Masses=ones, InternalEnergy=ones
        )
        periastron("run", "gas.toml", "--out", count, settings={"time.max_steps": 1})
        return summary_of(tmp_path / str(count))["peak_memory_bytes"]

    assert peak(200_000) < 4 * peak(50_000)
