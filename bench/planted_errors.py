"""Plants the errors of planted_errors.toml in a copy of the source, and finds the test that catches each.

The copy is built once, and PERIASTRON_PLANTED switches its errors on. The tests of `make test` run in turn, with all
the errors that are not caught yet. If one fails, halving finds the errors with which it fails alone; it must pass with
none. A second call goes on with the tests that have not run. The exit status is 1 if an error is missed.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SECONDS_FOR_A_TEST = 600
SWITCH = """#pragma once
#include <cstdlib>
inline const char* const planted_text = std::getenv("PERIASTRON_PLANTED");
inline const unsigned long long planted_bits = planted_text ? std::strtoull(planted_text, nullptr, 10) : 0;
inline double planted(int number, double factor) { return (planted_bits >> number & 1) != 0 ? factor : 1; }
"""


@dataclass(frozen=True)
class Error:
    number: int
    name: str
    file: str
    place: str
    factor: float


def read_errors() -> list[Error]:
    areas = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())
    entries = [(f"{area}: {name}", *entry) for area, errors in areas.items() for name, entry in errors.items()]
    return [Error(number, *entry) for number, entry in enumerate(entries)]


def planted_in(text: str, errors: list[Error]) -> str:
    spans = []
    for error in errors:
        before, term, after = re.split("[«»]", error.place)
        if text.count(before + term + after) != 1:
            sys.exit(f"{error.name}: src/{error.file} does not have {error.place!r} exactly once")
        spans.append((text.index(before + term + after) + len(before), term, error))
    for start, term, error in sorted(spans, key=lambda span: -span[0]):
        text = f"{text[:start]}(planted({error.number}, {error.factor}) * ({term})){text[start + len(term) :]}"
    return '#include "planted.hpp"\n' + text


def build(tree: Path, errors: list[Error], jobs: int) -> None:
    """Only files that differ are written, so that a second build is short."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split("\0")
    files = {name: (ROOT / name).read_bytes() for name in names if (ROOT / name).is_file()}
    for file in {error.file for error in errors}:
        own = [error for error in errors if error.file == file]
        files[f"src/{file}"] = planted_in(files[f"src/{file}"].decode(), own).encode()
    for name, content in (files | {"src/planted.hpp": SWITCH.encode()}).items():
        copy = tree / name
        if not copy.exists() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            copy.chmod((ROOT / name).stat().st_mode if name in files else 0o644)
    options = ["-DPERIASTRON_TESTS=ON", "-DPERIASTRON_PYTHON=ON", f"-DPython_EXECUTABLE={sys.executable}"]
    subprocess.run(["cmake", "--preset", "release", *options], cwd=tree, stdout=subprocess.DEVNULL, check=True)
    subprocess.run(["cmake", "--build", "build", "--parallel", str(jobs)], cwd=tree, check=True)


def tests_of(tree: Path) -> dict[str, list[str]]:
    """With their commands: the unit tests, the cases of verify, and the files of pytest."""
    ctest = ["ctest", "--test-dir", "build"]
    listing = subprocess.run([*ctest, "--show-only=json-v1"], cwd=tree, capture_output=True, check=True).stdout
    names = sorted((test["name"] for test in json.loads(listing)["tests"]), key=lambda name: name.startswith("verify."))
    folder = tree / "tests" / "python"
    # The test of the errors' places reads the source, which the copy has changed.
    files = sorted(set(folder.glob("test_*.py")) - {folder / "test_planted_errors.py"})
    return {name: [*ctest, "--no-tests=error", "-R", f"^{re.escape(name)}$"] for name in names} | {
        file.name: [sys.executable, "-m", "pytest", "-x", str(file)] for file in files
    }


def fails(tree: Path, command: list[str], errors: list[Error]) -> bool | None:
    """None if it does not end."""
    own = {"PERIASTRON_PLANTED": str(sum(1 << error.number for error in errors)), "PYTHONPATH": str(tree / "python")}
    timed = ["timeout", str(SECONDS_FOR_A_TEST), *command]
    status = subprocess.run(timed, cwd=tree, env=os.environ | own, capture_output=True, check=False).returncode
    return None if status == 124 else status != 0


def culprits(tree: Path, command: list[str], errors: list[Error]) -> list[Error]:
    outcome = fails(tree, command, errors)
    if outcome is False or len(errors) == 1:
        return errors if outcome else []
    half = len(errors) // 2
    return culprits(tree, command, errors[:half]) + culprits(tree, command, errors[half:])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, default=ROOT / "runs" / "planted", help="the folder for the copy")
    parser.add_argument("--tests", default="", metavar="REGEX", help="run only the tests with such a name")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="for the build")
    arguments = parser.parse_args()
    errors = read_errors()
    tree = arguments.out.resolve() / "tree"
    build(tree, errors, arguments.jobs)

    record = arguments.out / "caught.json"
    caught: dict[str, list[str]] = json.loads(record.read_text()) if record.exists() else {}

    def missed() -> list[Error]:
        return [error for error in errors if not any(error.name in names for names in caught.values())]

    tests = {test: command for test, command in tests_of(tree).items() if re.search(arguments.tests, test)}
    # One error can hide another, so the tests that have run come again at the end.
    for test in [*(test for test in tests if test not in caught), *tests]:
        if not missed():
            break
        found = culprits(tree, tests[test], missed())
        if found and fails(tree, tests[test], []) is not False:
            sys.exit(f"{test} fails without any error")
        caught[test] = caught.get(test, []) + [error.name for error in found]
        record.write_text(json.dumps(caught, indent=1))
        for error in found:
            print(f"{error.name}: caught by {test}", flush=True)
    for error in missed():
        print(f"{error.name}: MISSED")
    print(f"{len(errors) - len(missed())} of {len(errors)} errors are caught")
    return int(bool(missed()))


if __name__ == "__main__":
    sys.exit(main())
