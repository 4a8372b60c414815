"""Relaxes a star in each preset and matter, leaves it alone for 20 dynamical times, and tells how its core changes.

The core is the innermost 5 % of the particles. Its entropy is measured by K = P/rho^Gamma, with the exponent of the
first snapshot, in which the star is isentropic. Each result is kept in the folder, so a second call goes on where the
first has ended. The exit status is 1 if a change is above its bound.
"""

import argparse
import itertools
import sys
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from resumable import RunError, run_to_end

Array = NDArray[np.float64]

PRESETS = ["default", "signal-velocity", "standard", "v0", "v1", "v2", "v3", "v4", "riemann", "mfm"]
# Each lasts for 20 dynamical times, and has a snapshot in each.
EXAMPLES = {"polytrope": "1", "neutron-star": "0.125 ms", "white-dwarf": "3 s"}


def core_of(snapshot: Path) -> tuple[Array, Array]:
    """The densities and the pressures."""
    with h5py.File(snapshot) as file:
        gas = file["PartType0"]
        position, density, pressure = (gas[name][:] for name in ("Coordinates", "Densities", "Pressures"))
    radius = np.linalg.norm(position - np.average(position, axis=0, weights=density), axis=1)
    core = np.argsort(radius)[: len(radius) // 20]
    return density[core], pressure[core]


def changes_in(folder: Path) -> dict[str, float]:
    """The largest, with their signs."""
    cores = [core_of(snapshot) for snapshot in sorted(folder.glob("snapshot_*.hdf5"))]
    unit = cores[0][0].mean()
    exponent = np.polyfit(np.log(cores[0][0] / unit), np.log(cores[0][1]), 1)[0]
    means = np.array(
        [(density.mean(), np.mean(pressure / (density / unit) ** exponent)) for density, pressure in cores]
    )
    density, entropy = (max(column, key=abs) for column in (means / means[0] - 1).T)
    return {"density": density, "entropy": entropy}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--command", default="build/periastron")
    parser.add_argument("--out", type=Path, default=Path("runs/stars-in-presets"))
    parser.add_argument("--particles", type=int, nargs="+", default=[2500, 20000])
    parser.add_argument("--examples", nargs="+", choices=EXAMPLES, default=list(EXAMPLES))
    parser.add_argument("--presets", nargs="+", default=PRESETS)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    arguments = parser.parse_args()
    misses = 0
    for count, example, preset in itertools.product(arguments.particles, arguments.examples, arguments.presets):
        folder = arguments.out / "-".join([example, preset, str(count), *arguments.set])
        settings = [f"problem.particles={count}", f"hydro.scheme={preset}", f"output.interval={EXAMPLES[example]}"]
        try:
            health = run_to_end(arguments.command, example, folder, settings + arguments.set)["health"]
        except RunError as error:
            print(f"{example:13} {preset:9} {count:6}  {error}", flush=True)
            misses += 1
            continue
        changes = changes_in(folder)
        is_miss = max(map(abs, changes.values())) > (0.02 if preset == "mfm" else 0.005)
        misses += is_miss
        print(
            f"{example:13} {preset:9} {count:6}  density {changes['density']:+.2%}  entropy {changes['entropy']:+.2%}  "
            f"energy {health['errors']['energy']:.0e}  {health['status']}{'  MISS' if is_miss else ''}",
            flush=True,
        )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
