"""A run's folder loses nothing by accident, and grows only with what is in it."""

import os
import shlex
import subprocess
from xml.etree import ElementTree

import periastron as pa
import pytest
from helpers import history_of

NOH = {"problem.particles": 400, "time.end": 0.01}
STAR = {"problem.particles": 300, "relaxation.time": 0, "time.end": 0}


def content_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("ranks", [1, 2])
def test_input_that_is_refused_late_leaves_all_as_it_was(periastron, tmp_path, ranks):
    too_fast = NOH | {"spacetime.type": "minkowski"}
    periastron("run", "noh", "--out", "new/run", settings=too_fast, status=2, ranks=ranks)
    assert not (tmp_path / "new").exists()
    periastron("run", "noh", settings=NOH)
    pa.plot(tmp_path / "noh")
    before = content_of(tmp_path / "noh")
    periastron("run", "noh", "--overwrite", settings=too_fast, status=2, ranks=ranks)
    assert content_of(tmp_path / "noh") == before


def test_the_old_run_is_kept_until_the_new_one_has_begun(periastron, tmp_path):
    periastron("run", "noh", "--out", "run", settings=NOH)
    history = (tmp_path / "run" / "history.csv").read_text()
    star = {"problem.particles": 1000, "relaxation.time": 3, "time.max_steps": 1}
    for _ in range(2):
        periastron("run", "polytrope", "--out", "run", "--overwrite", "--wall-limit", "0.01s", settings=star, status=75)
        assert (tmp_path / "run" / "replaced_run" / "history.csv").read_text() == history
    periastron("resume", "run")
    assert not (tmp_path / "run" / "replaced_run").exists()
    assert len(history_of(tmp_path / "run")) == 2


def test_all_of_the_old_output_goes_and_nothing_else(periastron, tmp_path):
    periastron("run", "noh", settings=NOH | {"output.interval": 0.002})
    pa.plot(tmp_path / "noh")
    pa.report(tmp_path / "noh")
    (tmp_path / "noh" / "pictures" / "sketch.png").write_text("mine")
    periastron("run", "noh", "--overwrite", settings=NOH)
    periastron("run", "noh", "--out", "fresh", settings=NOH)
    old, fresh = (
        {path.relative_to(tmp_path / name) for path in content_of(tmp_path / name)} for name in ("noh", "fresh")
    )
    assert {str(path) for path in old ^ fresh} == {"pictures/sketch.png"}


def test_no_input_is_overwritten(periastron, tmp_path):
    periastron("run", "polytrope", "--out", "star", settings=STAR)
    (tmp_path / "link.hdf5").symlink_to(tmp_path / "star" / "snapshot_0000.hdf5")
    (tmp_path / "binary.toml").write_text('problem.name = "binary"\nstar.path = "link.hdf5"\ntime.end = 0')
    assert "would delete the input" in periastron("run", "binary.toml", "--out", "star", "--overwrite", status=2).stderr
    (tmp_path / "parameters.toml").write_text(text := periastron("examples", "sound-wave").stdout)
    assert (
        "would delete the input" in periastron("run", "parameters.toml", "--out", ".", "--overwrite", status=2).stderr
    )
    assert (tmp_path / "parameters.toml").read_text() == text
    periastron("run", "star/parameters.toml", "--out", "star", "--overwrite")


def test_the_bytes_written_grow_with_the_snapshots(periastron, tmp_path):
    def written(count):
        settings = {"problem.particles": 32, "time.end": 0.1, "output.interval": 0.1 / count}
        words = shlex.join(map(str, periastron.words(("run", "sound-wave", "--out", count), settings)))
        counters = subprocess.check_output(["bash", "-c", f"{words} && cat /proc/$$/io; :"], **periastron.options)
        return int(counters.split("wchar:")[1].split()[0])

    assert written(400) < 4.2 * written(100)
    periastron("resume", "100", settings={"time.end": 0.11})
    times = [float(time.get("Value")) for time in ElementTree.parse(tmp_path / "100" / "snapshots.xmf").iter("Time")]
    assert times == pytest.approx([0.001 * k for k in range(111)])


@pytest.mark.parametrize("name", ["my run", "it's; $HOME", "-dash"])
def test_the_hint_to_resume_can_be_pasted(periastron, name):
    endless = {"problem.particles": 64, "time.end": 1e6}
    said = periastron("run", "sound-wave", f"--out={name}", "--wall-limit", "0.01s", settings=endless, status=75).stderr
    words = shlex.split(said.split("continue with: ")[1])
    assert "resuming from" in periastron(*words[1:], "--wall-limit", "0.01s", status=75).stderr


def test_a_folder_need_not_be_named_in_utf8(periastron, tmp_path):
    name = os.fsdecode(b"caf\xe9")
    periastron("run", "sound-wave", "--out", name, settings={"time.end": 0.01}, errors="replace")
    for command in ("report", "plot", "info"):
        periastron(command, name, errors="replace")
    assert "<h1>caf\ufffd</h1>" in (tmp_path / name / "report.html").read_text()
