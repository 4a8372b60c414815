"""Runs the full cases of `periastron verify`, and writes their figures as Markdown tables.

Each result is kept as it finishes, and long cases keep checkpoints, so a second call resumes. Both lie in a folder that
is named after the program's checksum: a changed program starts afresh, and never continues another's run.
The exit status is 0 if the cases meet their bounds, 1 if one misses, 2 for bad input and 3 if one fails to run.
"""

import argparse
import fcntl
import hashlib
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
Entry = dict[str, Any]


def write_atomically(path: Path, content: bytes, mode: int = 0o644) -> None:
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(content)
    partial.chmod(mode)
    partial.replace(path)


def cases_of(binary: Path) -> list[str]:
    """As the program gives them to a shell for completion."""
    line = "periastron verify "
    env = os.environ | {"COMP_LINE": line, "COMP_POINT": str(len(line))}
    cases = subprocess.run([binary, "--complete"], env=env, capture_output=True, text=True, check=True).stdout.split()
    if not cases:
        raise OSError("it names no cases")
    return cases


@dataclass
class Campaign:
    """The results of one program in one form."""

    folder: Path
    is_quick: bool

    @property
    def binary(self) -> Path:
        """A copy, so that a build in the meantime does not mix two programs."""
        return self.folder / "periastron"

    def result(self, case: str) -> Entry | None:
        try:
            result: Entry = json.loads((self.folder / f"{case}.json").read_text())
        except (FileNotFoundError, ValueError):
            return None
        return result

    def is_done(self, case: str) -> bool:
        """A case that lacked data is run again once there are other data."""
        result = self.result(case)
        return result is not None and not (result["skipped"] and result["data"] != data_state())

    def run(self, case: str) -> bool:
        form = [] if self.is_quick else ["--full"]
        words = [str(self.binary), "verify", case, *form, "--json", "--out", str(self.folder / "runs")]
        done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=False)
        if done.returncode not in {0, 1} or not done.stdout:
            print(f"{case}: FAILED with status {done.returncode}; the next call tries it again", flush=True)
            return False
        (result,) = json.loads(done.stdout)
        write_atomically(self.folder / f"{case}.json", json.dumps(result | {"data": data_state()}, indent=1).encode())
        return True


def data_state() -> str:
    """It changes with the folder of test data, and with the files in that."""
    folder = os.environ.get("PERIASTRON_TEST_DATA")
    files = [(str(path), path.stat().st_size) for path in Path(folder).rglob("*") if path.is_file()] if folder else []
    return hashlib.sha256(repr(sorted(files)).encode()).hexdigest()


def bound_of(figure: Entry) -> str:
    low, high = figure.get("at_least"), figure.get("at_most")
    if low is not None and high is not None:
        middle, reach = (low + high) / 2, (high - low) / 2
        return f"{middle:g} ± {reach:.2g}" if reach < 1e-4 * abs(middle) else f"{low:g} to {high:g}"
    if low is not None:
        return f"{'>' if figure.get('excludes_least') else '≥'} {low:g}"
    return "" if high is None else f"≤ {high:g}"


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def section(result: Entry) -> Iterator[str]:
    yield f"## `{result['name']}`\n\n{result['summary']} ({result['seconds']:.0f} s)\n"
    yield row("Measures", "Result", "Bound", "Status", "Basis")
    yield "|---|---|---|---|---|"
    for figure in result["figures"]:
        value = "not finite" if figure["value"] is None else f"{figure['value']:.4g}"
        basis = f"{figure['basis_kind']}: {figure['basis']}" if "basis" in figure else ""
        miss = "**MISS** (known)" if figure.get("known_miss") else "**MISS**"
        yield row(figure["name"], value, bound_of(figure), ("ok" if basis else "") if figure["passed"] else miss, basis)
    for skipped in result["skipped"]:
        yield row(skipped["name"], "", "", "**skipped**", skipped["reason"])
    yield ""


def page(campaign: Campaign, cases: list[str]) -> str:
    results = {case: campaign.result(case) for case in cases}
    command = "periastron verify CASE" + ("" if campaign.is_quick else " --full")
    lines = ["# Figures of validation\n", f"From `{command}`, with the program `{campaign.folder.name}`.\n"]
    for title, names in {
        "Cases that miss": [case for case, result in results.items() if result and not result["passed"]],
        "Cases that lack data": [case for case, result in results.items() if result and result["skipped"]],
        "Cases without a result": [case for case, result in results.items() if not result],
    }.items():
        lines.append(f"- {title}: {', '.join(f'`{name}`' for name in names) or 'none'}.")
    lines.append("")
    for result in filter(None, results.values()):
        lines += section(result)
    return "\n".join(lines)


def validate(campaign: Campaign, wanted: list[str], cases: list[str], table: Path) -> int:
    status = 0
    for case in wanted:
        is_kept = campaign.is_done(case)
        if not is_kept:
            print(f"{case}: running", flush=True)
        result = campaign.result(case) if is_kept or campaign.run(case) else None
        write_atomically(table, page(campaign, cases).encode())
        if result is None:
            status = 3
            continue
        notes = [", with comparisons skipped"] * bool(result["skipped"]) + [" (kept from an earlier call)"] * is_kept
        print(f"{case}: {'ok' if result['passed'] else 'MISS'}{''.join(notes)}", flush=True)
        status = max(status, int(not result["passed"]))
    print(f"The figures are in {table}, and the snapshots in {campaign.folder / 'runs'}.")
    return status


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="by default all")
    parser.add_argument("--binary", type=Path, default=ROOT / "build" / "periastron", help="the program to run")
    parser.add_argument("--out", type=Path, default=ROOT / "runs" / "validation", help="the folder for the results")
    parser.add_argument("--quick", action="store_true", help="run the quick forms instead")
    arguments = parser.parse_args()
    try:
        program = arguments.binary.read_bytes()
        cases = cases_of(arguments.binary.resolve())
    except (OSError, subprocess.CalledProcessError) as error:
        parser.error(f"cannot run {arguments.binary}: {error}")
    if unknown := [case for case in arguments.cases if case not in cases]:
        parser.error(f"there is no case {', '.join(unknown)}; the cases are {', '.join(cases)}")

    form = "quick" if arguments.quick else "full"
    campaign = Campaign(arguments.out.resolve() / f"{form}-{hashlib.sha256(program).hexdigest()[:12]}", arguments.quick)
    try:
        campaign.folder.mkdir(parents=True, exist_ok=True)
        lock = (arguments.out / "lock").open("w")
    except OSError as error:
        parser.error(f"cannot write to {arguments.out}: {error}")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            parser.error(f"another call is at work in {arguments.out}")
        if not campaign.binary.exists():
            for other in sorted(set(campaign.folder.parent.glob(f"{form}-*")) - {campaign.folder}):
                print(f"The program has changed, so the results in {other} are not used.")
            write_atomically(campaign.binary, program, 0o755)
        table = arguments.out / ("quick.md" if arguments.quick else "figures.md")
        return validate(campaign, list(dict.fromkeys(arguments.cases)) or cases, cases, table)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        print("Stopped. The same call resumes.", file=sys.stderr)
        sys.exit(130)
