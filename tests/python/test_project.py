"""The examples, the manual and the layout stay true."""

import json
import re
import subprocess
import sys

import pytest
from helpers import ROOT, history_of

LAYERS = re.findall(r"^\| `src/(\w+)/` \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_is_built_in_and_runs(periastron, tmp_path, example):
    assert periastron("examples", example.stem).stdout == example.read_text()
    periastron("run", example.stem, settings={"problem.particles": 1000, "time.max_steps": 3, "time.end": 1})
    assert history_of(tmp_path / example.stem)[-1]["step"] == 3


def test_the_parameter_reference_is_current(periastron):
    assert (ROOT / "docs" / "parameters.md").read_text() == periastron("parameters").stdout


def test_a_folder_includes_only_those_above_it():
    assert sorted(LAYERS) == sorted(path.name for path in (ROOT / "src").iterdir())
    for rank, layer in enumerate(LAYERS):
        for source in (ROOT / "src" / layer).rglob("*.?pp"):
            included = set(re.findall(r'#include "(\w+)/', source.read_text()))
            assert included <= set(LAYERS[: rank + 1]), source


def test_bench_reports_every_phase(periastron):
    (result,) = json.loads(periastron("bench", "evrard", "--json", settings={"problem.particles": 1000}).stdout)
    assert result["particles"] == 1000
    assert {"density", "force", "multipoles"} <= set(result["phase_seconds"])


def test_the_comparison_of_kernels_runs(periastron, tmp_path):
    small = ["--resolution", "16", "--end", "0.1", "--kernels", "m5", "wendland-c6", "--neighbours", "100"]
    script = ROOT / "examples" / "compare_kernels.py"
    subprocess.run([sys.executable, script, "--periastron", periastron.binary, "--out", tmp_path, *small], check=True)
    assert history_of(tmp_path / "m5-100")[-1]["time"] == 0.1
    assert (tmp_path / "kernels.png").exists()
