"""What `verify` says about its bounds, and the scripts of `make validate`."""

import itertools
import json
import os
import re
import runpy
import subprocess
import sys

import pytest
from helpers import ROOT

# Stands in for the program: "good" passes, "bad" misses, "crash" fails, and "needy" wants data.
MOCK = """#!{python}
import json, os, sys
if sys.argv[1] == "--complete":
    sys.exit(print("good", "bad", "crash", "needy", sep="\\n"))
case = sys.argv[2]
with open("calls", "a") as calls:
    print(case, file=calls)
if case == "crash":
    sys.exit(3)
figure = dict(name="|x|", value=None, passed=case != "bad", at_most=1, basis_kind="theory", basis="why")
lacks = case == "needy" and "PERIASTRON_TEST_DATA" not in os.environ
skipped = [dict(name="a profile", reason="no data")] * lacks
print(json.dumps([dict(name=case, passed=case != "bad", seconds=1, summary="", figures=[figure], skipped=skipped)]))
sys.exit(case == "bad")
"""


@pytest.fixture
def mock(tmp_path, monkeypatch):
    monkeypatch.delenv("PERIASTRON_TEST_DATA", raising=False)
    path = tmp_path / "mock"
    path.write_text(MOCK.format(python=sys.executable))
    path.chmod(0o755)
    return path


@pytest.fixture
def validate(tmp_path):
    def call(binary, *words, status=0):
        script = [sys.executable, ROOT / "scripts" / "validate.py", "--binary", binary, "--out", "kept"]
        result = subprocess.run([*script, *words], cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == status, result.stderr
        return result

    return call


def calls(folder):
    return (folder / "calls").read_text().split()


def test_every_bound_is_given_with_its_basis(periastron):
    cases = json.loads(periastron("verify", "kernels", "sound-wave", "--json").stdout)
    text = periastron("verify", "kernels", "sound-wave").stdout
    for figure in (figure for case in cases for figure in case["figures"]):
        assert ("at_least" in figure or "at_most" in figure) == ("basis" in figure) == ("basis_kind" in figure)
        assert figure.get("basis", "") in text
    assert re.search(r"^bounds met: \d+, known misses: 0, new misses: 0, skipped: 0$", text, re.MULTILINE)
    assert not any(case["smoke_test"] for case in cases)


def test_a_few_steps_are_called_a_smoke_test(periastron):
    assert periastron("verify", "merger").stdout.startswith("merger: a smoke test")


def test_the_full_figures_are_written_for_the_manual(periastron, validate, tmp_path):
    validate(periastron.binary, "sound-wave")
    page = (tmp_path / "kept" / "figures.md").read_text()
    assert re.search(r"^\| v4: order from 32 to 256 particles \| [\d.]+ \| ≥ 1.8 \| ok \| convergence: ", page, re.M)
    assert re.search(r"without a result: `kernels`, .*`schemes`\.", page)


def test_a_second_call_runs_only_what_is_left(mock, validate, tmp_path):
    validate(mock, "good")
    assert "good: ok (kept" in validate(mock, status=3).stdout
    validate(mock, status=3)
    assert calls(tmp_path) == ["good", "bad", "crash", "needy", "crash"]
    page = (tmp_path / "kept" / "figures.md").read_text()
    assert all(line in page for line in ("miss: `bad`.", "lack data: `needy`.", "without a result: `crash`."))
    assert r"| \|x\| | not finite | ≤ 1 | **MISS** | theory: why |" in page
    assert "| a profile |  |  | **skipped** | no data |" in page


def test_a_kept_miss_is_still_a_miss(mock, validate, tmp_path):
    for _ in range(2):
        validate(mock, "bad", "good", status=1)
    assert calls(tmp_path) == ["bad", "good"]


def test_a_changed_program_starts_afresh(mock, validate, tmp_path):
    validate(mock, "good", "needy")
    mock.write_text(mock.read_text() + "# changed\n")
    assert "The program has changed" in validate(mock, "good").stdout
    assert calls(tmp_path) == ["good", "needy", "good"]
    assert "## `needy`" not in (tmp_path / "kept" / "figures.md").read_text()


def test_a_quick_result_does_not_stand_for_a_full_one(mock, validate, tmp_path):
    validate(mock, "good", "--quick")
    validate(mock, "good")
    assert calls(tmp_path) == ["good", "good"]


def test_a_damaged_result_is_made_again(mock, validate, tmp_path):
    validate(mock, "good")
    (kept,) = tmp_path.glob("kept/*/good.json")
    os.truncate(kept, 10)
    validate(mock, "good")
    assert calls(tmp_path) == ["good", "good"]


def test_a_case_that_lacked_data_is_run_again_with_them(mock, validate, tmp_path, monkeypatch):
    assert "skipped" in validate(mock, "good", "needy").stdout
    monkeypatch.setenv("PERIASTRON_TEST_DATA", str(ROOT / "examples"))
    assert "skipped" not in validate(mock, "good", "needy").stdout
    assert calls(tmp_path) == ["good", "needy", "needy"]


def test_bad_input_is_refused_before_anything_runs(mock, validate, tmp_path):
    assert "there is no case god" in validate(mock, "good", "god", status=2).stderr
    assert "cannot run" in validate(tmp_path / "absent", status=2).stderr
    assert not (tmp_path / "kept").exists()


def test_the_reference_stars_are_those_of_their_generator():
    """The standard star, SLy with both crusts, and a white dwarf. All of them would take a quarter of a minute."""
    pytest.importorskip("scipy")
    script = runpy.run_path(str(ROOT / "scripts" / "validate_stars.py"))
    source = "".join((ROOT / "src" / "verify" / name).read_text() for name in ("tov.cpp", "stars.cpp"))
    standard, *rows = itertools.islice(script["rows"](), 3)
    radius, energy = script["white_dwarf"](0.6)
    for text in [*re.findall(r"\d\.\d{6}", standard), *rows, f"{{0.6, {radius:.1f}, {energy:.4e}}}".replace("e+", "e")]:
        assert text in source
