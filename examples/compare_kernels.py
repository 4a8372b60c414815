"""How the kernel and the neighbour number shape a Kelvin–Helmholtz instability at late times.

This is the experiment of Appendix A.5 of Rosswog's review: v4 with only a constant quadratic viscosity, for nine
kernels with exactly 100, 200 and 300 neighbours. Each run is kept in its own folder, and is resumed if it is there.
"""

import argparse
import math
import subprocess
from pathlib import Path

import h5py
import numpy as np
from matplotlib.figure import Figure

KERNELS = ["m5", "m6", "m7", "sinc-6", "sinc-7", "sinc-8", "wendland-c2", "wendland-c4", "wendland-c6"]
LAYERS = 8


def run(arguments: argparse.Namespace, kernel: str, neighbours: int) -> Path:
    """Returns the last snapshot."""
    folder = Path(arguments.out) / f"{kernel}-{neighbours}"
    # In the plane, as many neighbours as give the same support in particle spacings.
    in_plane = round(math.pi * (3 * neighbours / (4 * math.pi)) ** (2 / 3))
    settings = {
        "box.dimensions": 3 if arguments.slab else 2,
        "problem.particles": arguments.resolution**2 * (LAYERS if arguments.slab else 1),
        "hydro.kernel": kernel,
        "hydro.neighbours": neighbours if arguments.slab else in_plane,
        "hydro.smoothing_length": "neighbour-count",
        "hydro.viscosity": "quadratic",
        "hydro.steering": "constant",
        "time.end": arguments.end,
        "output.interval": 2,
    }
    changes = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    start = ["resume", str(folder)] if folder.exists() else ["run", "kelvin-helmholtz", "--out", str(folder)]
    subprocess.run([arguments.periastron, *start, *changes], check=True)
    return max(folder.glob("snapshot_*.hdf5"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--periastron", default="build/periastron", help="the program")
    parser.add_argument("--out", default="runs/kernels", help="the folder for the runs and the picture")
    parser.add_argument("--resolution", type=int, default=128, help="particles along a side; the review has 256")
    parser.add_argument("--end", type=float, default=10)
    parser.add_argument("--kernels", nargs="+", default=KERNELS)
    parser.add_argument("--neighbours", nargs="+", type=int, default=[100, 200, 300])
    parser.add_argument("--slab", action="store_true", help="run thin slabs in 3D, as the review does")
    arguments = parser.parse_args()

    figure = Figure((2 * len(arguments.kernels), 2.2 * len(arguments.neighbours)), layout="constrained")
    panels = figure.subplots(len(arguments.neighbours), len(arguments.kernels), squeeze=False)
    for row, neighbours in zip(panels, arguments.neighbours, strict=True):
        for axes, kernel in zip(row, arguments.kernels, strict=True):
            with h5py.File(run(arguments, kernel, neighbours)) as file:
                x, y, _ = np.transpose(file["PartType0/Coordinates"])
                axes.tripcolor(x, y, file["PartType0/Density"][()], vmin=1, vmax=2, cmap="inferno")
            axes.set(title=f"{kernel}, {neighbours}", aspect=1, xticks=[], yticks=[])
    picture = Path(arguments.out) / "kernels.png"
    figure.savefig(picture, dpi=120)
    print(picture)


if __name__ == "__main__":
    main()
