"""Runs shocks, vortices, a ringing star and a binary in each scheme at two resolutions, and gives errors and costs.

A scheme is a preset, with other keys of [hydro] between commas if wanted: default,beta=3. The cost is the time of
stepping on one thread, over that of the first scheme. Each run is kept in the folder, so a second call goes on where
the first has ended.
"""

import argparse
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from periastron import exact
from resumable import history_of, run_to_end
from scipy.optimize import curve_fit

Array = NDArray[np.float64]
SCHEMES = ["signal-velocity", "default", "standard", "v3", "v4", "riemann", "mfm"]


def last_gas(folder: Path) -> tuple[Array, Array, Array, Array]:
    """Positions, velocities, densities and masses."""
    with h5py.File(max(folder.glob("snapshot_*.hdf5"))) as file:
        gas = file["PartType0"]
        position = gas["Coordinates"][:] - file["Header"].attrs["Shift"]
        return position, gas["Velocities"][:], gas["Densities"][:], gas["Masses"][:]


def blast_error(folder: Path) -> list[float]:
    position, _, density, _ = last_gas(folder)
    return [np.mean(abs(density - exact.sedov(np.linalg.norm(position, axis=1), 0.06).density))]


def ringing(folder: Path) -> list[float]:
    """The rms speed of the gas that Noh's shock has stopped, in units of its first one."""
    position, velocity, *_ = last_gas(folder)
    return [np.sqrt(np.mean(np.sum(velocity**2, axis=1)[np.linalg.norm(position, axis=1) < 0.16]))]


def vortex_error(folder: Path) -> list[float]:
    position, velocity, *_ = last_gas(folder)
    radius = np.linalg.norm(position, axis=1)
    inside = (radius > 0) & (radius < 0.5)
    speed = np.cross(position, velocity)[inside, 2] / radius[inside]
    return [np.mean(abs(speed - exact.gresho(radius[inside]).velocity))]


def amplitude(folder: Path) -> list[float]:
    """As McNally, Lyra & Passy (2012) define it. They have 0.148."""
    position, velocity, density, mass = last_gas(folder)
    x, y = position[:, 0], position[:, 1] % 1
    weight = np.exp(-4 * np.pi * abs(np.minimum(y, 1 - y) - 0.25)) * mass / density
    return [2 * abs(np.average(velocity[:, 1] * np.exp(4j * np.pi * x), weights=weight))]


def pulsation(folder: Path) -> list[float]:
    """The error of the frequency, against ω² = 2.706 GM/R³ for n = 3/2, and the amplitude that a period takes."""
    history = history_of(folder)
    time, energy = history["time"], history["energy_potential"]
    omega = np.sqrt(2.706)

    def mode(t: Array, size: float, frequency: float, decay: float, phase: float, mean: float, drift: float) -> Array:
        return size * np.exp(-decay * t) * np.sin(frequency * t + phase) + mean + drift * t

    _, frequency, decay, *_ = curve_fit(mode, time, energy, [np.ptp(energy) / 2, omega, 0, 0, energy.mean(), 0])[0]
    return [frequency / omega - 1, 2 * np.pi * decay / frequency]


def orbit(folder: Path) -> list[float]:
    """Half the stars' last mean vorticity, which should be zero, over Ω; and the error of the angular momentum."""
    with h5py.File(max(folder.glob("snapshot_*.hdf5"))) as file:
        position, velocity, star = (file["PartType0"][name][:] for name in ("Coordinates", "Velocities", "StarIDs"))
    stars = [star == 1, star == 2]
    slopes = [
        np.linalg.lstsq(position[own] - position[own].mean(axis=0), velocity[own], rcond=None)[0] for own in stars
    ]
    r, v = (values[stars[0]].mean(axis=0) - values[stars[1]].mean(axis=0) for values in (position, velocity))
    spin = np.mean([slope[0, 1] - slope[1, 0] for slope in slopes]) / 2
    total = history_of(folder)["angular_momentum_z"]
    return [spin * (r @ r) / np.cross(r, v)[2], np.ptp(total) / total[0]]


@dataclass
class Problem:
    example: str
    particles: tuple[int, int]
    measure: Callable[[Path], list[float]]
    settings: tuple[str, ...] = ()


BINARY = ("orbit.separation=45 km", "gravity.radiation_reaction=false", "time.end=10 ms", "output.interval=10 ms")
PROBLEMS = {
    "sedov": Problem("sedov", (24**3, 38**3), blast_error),
    "noh": Problem("noh", (64**2, 128**2), ringing),
    "gresho": Problem("gresho", (64**2, 128**2), vortex_error),
    "shear": Problem("kelvin-helmholtz", (64**2, 128**2), amplitude, ("time.end=1.5",)),
    "star": Problem("polytrope", (2000, 8000), pulsation, ("star.radial_velocity=0.03", "time.end=12")),
    "binary": Problem("neutron-stars-irrotational", (2000, 8000), orbit, BINARY),
}


def run(command: str, folder: Path, problem: Problem, count: int, scheme: str) -> float:
    """Returns the seconds of stepping."""
    keys = [f"hydro.{each}" for each in f"scheme={scheme}".split(",")]
    summary = run_to_end(command, problem.example, folder, [f"problem.particles={count}", *problem.settings, *keys])
    return float(summary["stepping_seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--command", default="build/periastron")
    parser.add_argument("--out", type=Path, default=Path("runs/error-against-cost"))
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=list(PROBLEMS))
    parser.add_argument("--schemes", nargs="+", default=SCHEMES)
    parser.add_argument("--coarse", action="store_true", help="leave out the higher resolution")
    arguments = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    for name in arguments.problems:
        problem = PROBLEMS[name]
        for count in problem.particles[: 1 if arguments.coarse else 2]:
            seconds = []
            for scheme in arguments.schemes:
                folder = arguments.out / f"{name}-{count}-{scheme}"
                seconds.append(run(arguments.command, folder, problem, count, scheme))
                errors = " ".join(f"{error:9.3g}" for error in problem.measure(folder))
                print(f"{name:7} {count:6} {errors}  cost {seconds[-1] / seconds[0]:5.2f}  {scheme}", flush=True)


if __name__ == "__main__":
    main()
