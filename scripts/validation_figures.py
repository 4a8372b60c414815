"""Draws the figures of docs/validation.md from the folder of `periastron verify --full --out FOLDER`."""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from periastron import InputError, Kernel, load, rasterise

VERSIONS = ["v0", "v1", "v2", "v3", "v4"]
Extent = tuple[float, float, float, float]


def curves(path: Path) -> dict[str, Any]:
    """The second and third columns of a table, for each value of the first."""
    with path.open() as file:
        rows = list(csv.reader(file))[1:]
    return {name: np.array([row[1:] for row in rows if row[0] == name], float).T for name, *_ in rows}


def draw_density(axes: Axes, path: Path, extent: Extent, limits: tuple[float, float], *, mirror: bool = False) -> None:
    """The particles' densities, interpolated over half of their supports."""
    gas = load(path)
    pixels = round(400 * max(1, (extent[3] - extent[2]) / (extent[1] - extent[0])))
    mass, volume = (
        rasterise(gas.position, 0.6 * gas.support, weight, extent, pixels=pixels, kernel=Kernel("wendland-c2", 2))
        for weight in (gas.mass, gas.mass / gas.density)
    )
    image = mass / np.maximum(volume, 1e-9)
    if mirror:
        image, extent = np.hstack([image[:, ::-1], image] * 2), (-2 * extent[1], 2 * extent[1], *extent[2:])
    axes.imshow(image, origin="lower", extent=extent, vmin=limits[0], vmax=limits[1], cmap="inferno")


def label_row(figure: Figure, row: Any, names: list[str]) -> None:
    for axes, name in zip(row, names, strict=True):
        axes.set(title=name, xlabel="x", ylabel="y")
        axes.label_outer()
    figure.colorbar(row[0].images[0], ax=list(row), label="density", pad=0.01)


def kernels(figure: Figure, folder: Path) -> None:
    for axes, family in zip(figure.subplots(1, 3, sharey=True), ("m", "sinc", "wendland"), strict=True):
        for name, (eta, error) in curves(folder / "kernels.csv").items():
            if name.startswith(family):
                axes.semilogy(eta, abs(error), label=name, linewidth=1)
        axes.set(xlabel="η (half the support, in spacings)", ylabel="density error", ylim=(1e-8, 10))
        axes.label_outer()
        axes.legend(frameon=False, fontsize=8, ncols=2)


def shock_tubes(figure: Figure, folder: Path) -> None:
    for axes, tube in zip(figure.subplots(1, 3), ("sod", "blast", "rarefaction"), strict=True):
        for scheme in ("default", "v4", "riemann", "mfm"):
            gas = load(folder / f"tube-{tube}-{scheme}.hdf5")
            axes.plot(gas.position[:, 0], gas.density, ".", markersize=1.5, label=scheme)
        axes.set(title=tube, xlabel="x", ylabel="density")
    axes.legend(frameon=False, markerscale=6)


def sedov(figure: Figure, folder: Path) -> None:
    for axes, version in zip(figure.subplots(1, 5, sharey=True), VERSIONS, strict=True):
        gas = load(folder / f"sedov-{version}.hdf5")
        axes.plot(np.linalg.norm(gas.position, axis=1), gas.density, ",", color="tab:blue")
        axes.axvline(1.1517 * 0.09**0.4, color="tab:red", linewidth=0.8)
        axes.set(title=version, xlabel="r", ylabel="density", xlim=(0.2, 0.475), ylim=(0, 4))
        axes.label_outer()


def gresho(figure: Figure, folder: Path) -> None:
    for axes, scheme in zip(figure.subplots(1, 3, sharey=True), ("default", "mfm", "v4"), strict=True):
        gas = load(folder / f"gresho-{scheme}.hdf5")
        r = np.linalg.norm(gas.position, axis=1)
        axes.plot(r, np.cross(gas.position, gas.velocity)[:, 2] / r, ",")
        axes.plot([0, 0.2, 0.4, 0.6], [0, 1, 0, 0], color="tab:red", linewidth=0.8)
        axes.set(title=scheme, xlabel="r", ylabel="azimuthal velocity", xlim=(0, 0.6))
        axes.label_outer()


def kelvin_helmholtz(figure: Figure, folder: Path) -> None:
    *row, growth = figure.subplots(1, 6, width_ratios=[1] * 5 + [1.3])
    for axes, version in zip(row, VERSIONS, strict=True):
        draw_density(axes, folder / f"kelvin-helmholtz-{version}.hdf5", (0, 1, 0, 1), (1, 2))
        growth.semilogy(*curves(folder / "kelvin-helmholtz.csv")[version], label=version)
    label_row(figure, row, VERSIONS)
    growth.plot([0.5, 1, 1.5], [0.0105, 0.0475, 0.148], "k+", label="reference")
    growth.set(xlabel="t", ylabel="mode amplitude", ylim=(1e-3, 0.2))
    growth.legend(frameon=False, fontsize=6)


def rayleigh_taylor(figure: Figure, folder: Path) -> None:
    row = figure.subplots(1, 5)
    for axes, version in zip(row, VERSIONS, strict=True):
        draw_density(axes, folder / f"rayleigh-taylor-{version}.hdf5", (0, 0.125, 0, 1), (1, 2), mirror=True)
    label_row(figure, row, VERSIONS)


def schulz_rinne(figure: Figure, folder: Path) -> None:
    limits = [(0.1, 1.8), (0.45, 1.25), (0.5, 1.7)]
    for number, row in enumerate(figure.subplots(3, 5), 1):
        for axes, version in zip(row, VERSIONS, strict=True):
            path = folder / f"schulz-rinne-{number}-{version}.hdf5"
            draw_density(axes, path, (-0.3, 0.3, -0.3, 0.3), limits[number - 1])
        label_row(figure, row, [f"SR{number}, {version}" for version in VERSIONS])


FIGURES: dict[Callable[[Figure, Path], None], float] = {
    kernels: 3.2,
    shock_tubes: 3,
    sedov: 2.8,
    gresho: 3,
    kelvin_helmholtz: 2.3,
    rayleigh_taylor: 4.4,
    schulz_rinne: 6.8,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"))
    arguments = parser.parse_args()
    for draw, height in FIGURES.items():
        figure = Figure((12, height), layout="constrained")
        try:
            draw(figure, arguments.folder)
        except (FileNotFoundError, InputError):
            print(f"{draw.__name__}: its case has not been run")
            continue
        figure.savefig(arguments.out / f"{draw.__name__}.png", dpi=95)


if __name__ == "__main__":
    main()
