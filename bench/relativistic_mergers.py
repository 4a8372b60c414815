"""Runs the example relativistic-merger at several resolutions, and gives what a study of convergence needs.

Each line has the largest errors of the balances of ADM mass and angular momentum, the eccentricity, the time of the
merger, that from 600 Hz to it, and the frequencies at and after it. The balances are means over 50 masses' time.
Each run is kept in the folder, so a second call goes on where the first has ended.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from resumable import RunError, history_of, run_to_end

MILLISECOND = 203.0254
Array = NDArray[np.float64]


def modes_in(folder: Path) -> tuple[Array, dict[tuple[int, int], NDArray[np.complex128]]]:
    """The times, and the multipoles of the far strain from the last sphere."""
    waves = np.genfromtxt(folder / "waves.csv", delimiter=",", names=True)
    waves = waves[waves["radius"] == waves["radius"].max()]
    strain = waves["far_strain_real"] + 1j * waves["far_strain_imaginary"]
    rows = {(n, m): (waves["l"] == n) & (waves["m"] == m) for n in (2, 3, 4) for m in range(-n, n + 1)}
    return waves["time"][rows[2, 2]], {mode: strain[own] for mode, own in rows.items()}


def balances(folder: Path) -> tuple[float, float]:
    history, (time, modes) = history_of(folder), modes_in(folder)
    fine = np.linspace(time[0], time[-1], 8 * len(time))
    energy, turning = np.zeros(len(time) - 1), np.zeros(len(time) - 1)
    for (_, order), strain in modes.items():
        product = strain[:-1] * strain[1:].conj()
        energy += (np.diff(abs(strain)) ** 2 + abs(product) * np.angle(product) ** 2) / np.diff(time)
        turning += order * abs(product) * np.angle(product)
    width = round(50 * history["mass_adm"][0] / (fine[1] - fine[0]))

    def error(within: str, escaped: str, carried: Array) -> float:
        total = np.interp(fine, history["time"], history[within] + history[escaped])
        total += np.interp(fine, time[1:], np.cumsum(carried) / (16 * np.pi))
        return float(abs(np.convolve(total / history[within][0] - 1, np.ones(width) / width, "valid")).max())

    return error("mass_adm", "mass_escaped", energy), error(
        "angular_momentum_adm_z", "angular_momentum_escaped_z", turning
    )


def time_at(folder: Path, frequency: float) -> float:
    """When the orbit has half of it, as the mean of half a turn. In the first millisecond the gauge settles."""
    history = history_of(folder)
    time, half = history["time"], 0.5 / frequency
    x, y = (history[f"position_centre_{axis}"] - history[f"position_companion_{axis}"] for axis in "xy")
    angle = np.unwrap(np.arctan2(y, x))
    is_faster = np.interp(time + half, time, angle) - np.interp(time - half, time, angle) > np.pi
    first = time[np.argmax(is_faster)]
    return float(first) if first - half > MILLISECOND else np.nan


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--command", default="build/periastron")
    parser.add_argument("--out", type=Path, default=Path("runs/relativistic-mergers"))
    parser.add_argument("--sizes", nargs="+", default=["4000x24", "16000x24", "64000x24"], metavar="PARTICLESxCELLS")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every run")
    arguments = parser.parse_args()
    print("size       mass, %  ang. mom., %  eccentricity  merger, ms  from 600 Hz  at it, kHz  peak, kHz")
    for size in arguments.sizes:
        particles, cells = size.split("x")
        folder = arguments.out / "-".join([size, *arguments.set])
        settings = [f"problem.particles={particles}", f"mesh.cells={cells}", f"solver.cells={int(cells) + 8}"]
        try:
            results = run_to_end(arguments.command, "relativistic-merger", folder, settings + arguments.set)["results"]
        except RunError as error:
            print(f"{size:10} {error}")
            return 1
        mass, turning = balances(folder) if (folder / "waves.csv").exists() else (np.nan, np.nan)
        eccentricity, merger, *frequencies = (
            results.get(name, np.nan) for name in ("eccentricity", "time_merger", "frequency_merger", "frequency_peak")
        )
        times = np.array([merger, merger - time_at(folder, 0.6 / MILLISECOND)]) / MILLISECOND
        rest = "".join(f"{value:12.3f}" for value in (*times, *(MILLISECOND * np.array(frequencies))))
        print(f"{size:10} {100 * mass:7.3f} {100 * turning:13.2f} {eccentricity:13.5f}{rest}", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
