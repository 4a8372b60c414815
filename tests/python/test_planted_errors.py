"""The list of planted errors keeps up with the source."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_each_planted_error_has_one_place():
    areas = tomllib.loads((ROOT / "bench/planted_errors.toml").read_text())
    counts = {
        name: (ROOT / "src" / file).read_text().count(place.replace("«", "").replace("»", ""))
        for errors in areas.values()
        for name, (file, place, _) in errors.items()
    }
    assert {name: count for name, count in counts.items() if count != 1} == {}
