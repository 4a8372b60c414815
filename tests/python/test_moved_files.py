"""A run outlives the place of its input files, and goes on only with the table that it began with."""

import zlib

import pytest
from helpers import assert_same_run
from test_hot_matter import as_compose
from test_matter import write_tables
from test_stars import write_profile

STAR = """
problem = {name = "star", particles = 300}
units.system = "cgs"
relaxation.time = 1
time = {end = 1e4, max_steps = 4}
"""
KEYS = {
    "rns": "eos.path",
    "hot.h5": "eos.path",
    "compose": "eos.path",
    "profile": "star.1.profile",
    "star.hdf5": "star.1.path",
}


@pytest.fixture
def start(periastron, tmp_path):
    """Writes an input of that name into the folder `here`, and runs with it: whole, and for two steps."""

    def run(name):
        here = tmp_path / "here"
        here.mkdir()
        (tmp_path / "star.toml").write_text(STAR)
        if name == "rns":
            write_tables(here)
        elif name == "profile":
            write_profile(here / name, "plain")
        elif name == "star.hdf5":
            periastron("run", "star.toml", "--out", "first", settings={"star.1.mass": 2e33, "star.1.radius": 7e10})
            (tmp_path / "first" / "snapshot_0000.hdf5").rename(here / name)
            (tmp_path / "star.toml").write_text(
                STAR.replace(", particles = 300", "").replace("relaxation.time = 1", "")
            )
        else:
            model = {"eos.type": "nuclear", "eos.name": "SLy"}
            periastron("table", "star.toml", here / "hot.h5", "--nodes", 4, settings=model)
            as_compose(here / "hot.h5", here / "compose")
        settings = {KEYS[name]: here / name} | ({"eos.type": "table"} if KEYS[name] == "eos.path" else {})
        periastron("run", "star.toml", "--out", "unbroken", settings=settings)
        periastron("run", "star.toml", settings=settings | {"time.max_steps": 2})
        return here / name

    return run


@pytest.mark.parametrize("name", KEYS)
def test_a_run_resumes_to_the_same_bits_after_its_input_has_moved(periastron, tmp_path, start, name):
    old = start(name)
    new = old.parent.rename(tmp_path / "there") / name
    assert str(old) in periastron("resume", "star", status=2).stderr
    resumed = periastron("resume", "star", settings={KEYS[name]: new, "time.max_steps": 3})
    assert f"{KEYS[name]} has moved from {old} to {new}" in resumed.stderr
    assert "has moved" not in periastron("resume", "star", settings={"time.max_steps": 4}).stderr
    assert_same_run(tmp_path / "unbroken", tmp_path / "star")


def test_a_file_of_another_name_is_refused(periastron, start):
    other = start("rns").with_name("lal.dat")
    assert "eos.path cannot change" in periastron("resume", "star", settings={"eos.path": other}, status=2).stderr


@pytest.mark.parametrize(("name", "ranks"), [("rns", 1), ("rns", 2), ("compose", 1)])
def test_a_table_that_has_changed_is_refused(periastron, tmp_path, start, name, ranks):
    path = start(name) / "eos.thermo" if name == "compose" else start(name)
    original, history = path.read_bytes(), (tmp_path / "star" / "history.csv").read_text()
    path.write_bytes(original + b"# edited\n")
    refusal = periastron("resume", "star", settings={"time.max_steps": 4}, status=2, ranks=ranks).stderr
    assert "eos.path names another table" in refusal
    assert name == "compose" or f"{zlib.crc32(path.read_bytes()):08x}, not {zlib.crc32(original):08x}" in refusal
    assert (tmp_path / "star" / "history.csv").read_text() == history
    path.write_bytes(original)
    periastron("resume", "star", settings={"time.max_steps": 4})
    assert_same_run(tmp_path / "unbroken", tmp_path / "star")
