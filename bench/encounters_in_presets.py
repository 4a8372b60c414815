"""Runs the tutorial's binary, or built-in encounters, in several presets, and gives their errors and verdicts.

For the binary it adds the largest density at 2 ms over the first, and the time of the waves' peak. Each run is kept in
the folder, so a second call goes on where the first has ended. The exit status is 1 unless every verdict is ok.
"""

import argparse
import itertools
import re
import sys
from pathlib import Path

import numpy as np
from resumable import RunError, history_of, run_to_end

TUTORIAL = Path(__file__).resolve().parents[1] / "docs/tutorial.md"


def merger_in(folder: Path) -> str:
    history = history_of(folder)
    time, density = history["time"], history["density_max"]
    peak = time[np.argmax(np.hypot(history["strain_plus"], history["strain_cross"]))]
    return f"density {np.interp(2e-3, time, density) / density[0]:.3f}  merger {1e3 * peak:.2f} ms  "


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--command", default="build/periastron")
    parser.add_argument("--out", type=Path, default=Path("runs/encounters-in-presets"))
    parser.add_argument("--examples", nargs="+", default=["tutorial"])
    parser.add_argument("--presets", nargs="+", default=["default", "v3", "v4", "riemann", "mfm"])
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    binary = arguments.out / "binary.toml"
    binary.write_text(re.findall(r"# binary\.toml\n(.*?)```", TUTORIAL.read_text(), re.DOTALL)[0])
    doubts = 0
    for example, preset in itertools.product(arguments.examples, arguments.presets):
        folder = arguments.out / "-".join([example, preset, *arguments.set])
        is_tutorial = example == "tutorial"
        settings = [f"hydro.scheme={preset}", *(["time.end=5 ms"] if is_tutorial else []), *arguments.set]
        try:
            health = run_to_end(arguments.command, str(binary) if is_tutorial else example, folder, settings)["health"]
        except RunError as error:
            print(f"{example:27} {preset:9} {error}", flush=True)
            doubts += 1
            continue
        errors = "  ".join(f"{name} {size:.0e}" for name, size in health["errors"].items())
        print(
            f"{example:27} {preset:9} {merger_in(folder) if is_tutorial else ''}{errors}  {health['status']}",
            flush=True,
        )
        doubts += health["status"] != "ok"
    return int(doubts > 0)


if __name__ == "__main__":
    sys.exit(main())
