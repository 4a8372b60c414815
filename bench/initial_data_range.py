"""Solves relativistic binaries at the ends of the solver's range, and compares each with post-Newtonian theory.

The stars have up to 97 % of their matter's largest mass, twice their companion's mass, or a tenth of a hole's. The
reference is that of point masses at the same frequency, to the third order (Blanchet 2014). The exit status is 1 if a
binary is not solved.
"""

import argparse
import sys
from pathlib import Path

import h5py
import numpy as np
from resumable import RunError, run_to_end

# The largest masses are those of Read et al. (2009).
HEAVY = {"SLy": 0.97 * 2.049, "APR4": 0.97 * 2.213, "H4": 0.97 * 2.032, "MS1b": 0.97 * 2.776}
MASSES_APART = 12


def post_newtonian(first: float, second: float, frequency: float) -> tuple[float, float]:
    """The binding energy and the angular momentum."""
    mass = first + second
    nu, x = first * second / mass**2, (mass * frequency) ** (2 / 3)
    second_order = 27 / 8 - 19 * nu / 8 + nu**2 / 24
    third_order = 675 / 64 - (34445 / 576 - 205 * np.pi**2 / 96) * nu + 155 * nu**2 / 96 + 35 * nu**3 / 5184
    energy = 1 - (9 + nu) / 12 * x - second_order * x**2 - third_order * x**3
    turning = 1 + (9 + nu) / 6 * x + second_order * x**2 + 0.8 * third_order * x**3
    return nu * mass * x / 2 * energy, nu * mass**2 / np.sqrt(x) * turning


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--command", default="build/periastron")
    parser.add_argument("--out", type=Path, default=Path("runs/initial-data-range"))
    parser.add_argument("--matters", nargs="+", default=list(HEAVY), choices=HEAVY)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    arguments = parser.parse_args()
    failures = 0
    print("matter  bodies                  binding energy  angular momentum, each over the reference")
    for matter in arguments.matters:
        heavy = round(HEAVY[matter], 3)
        pairs = [(heavy, "star.2", heavy), (heavy, "star.2", heavy / 2), (heavy, "black_hole", 10 * heavy)]
        for star, body, other in [*pairs, (1.35, "black_hole", 13.5), (heavy, "black_hole", 3 * heavy)]:
            name = f"{star:g} and {body.removesuffix('.2')} {other:g}"
            folder = arguments.out / "-".join([matter, *name.split(), *arguments.set])
            settings = [f"eos.name={matter}", f"star.mass={star}", f"{body}.mass={other}", "orbit.inspiral=false"]
            settings += [f"orbit.separation={MASSES_APART * (star + other)}", "time.max_steps=0"]
            settings += ["problem.particles=400", "problem.iterations=1", "mesh.outer_levels=0", *arguments.set]
            try:
                run_to_end(arguments.command, "relativistic-merger", folder, settings)
            except RunError as error:
                print(f"{matter:7} {name:27} {error}", flush=True)
                failures += 1
                continue
            with h5py.File(folder / "solved_initial_data.hdf5") as file:
                header = {key: np.squeeze(value) for key, value in file["Header"].attrs.items()}
            energy, turning = post_newtonian(star, other, float(header["OrbitalFrequency"]))
            binding = star + other - header["Mass"]
            print(
                f"{matter:7} {name:27} {binding / energy:10.3f} {header['AngularMomentum'] / turning:10.3f}", flush=True
            )
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
