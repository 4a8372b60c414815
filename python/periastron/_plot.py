"""The standard pictures of a run."""

from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure, SubFigure

from periastron._maps import density_map, frame
from periastron._run import Array, Snapshot, read_history, snapshot_paths

PANELS = 6
COLUMNS = 3
DECADES = 4.5


def plot(folder: str | PathLike[str], *, out: str | PathLike[str] | None = None) -> list[Path]:
    """Draw a run's density and, if it has one, its strain. Returns the PNG files, by default in `folder`/pictures."""
    paths = snapshot_paths(Path(folder))
    chosen = np.unique(np.round(np.linspace(0, len(paths) - 1, PANELS)).astype(int))
    snapshots = [Snapshot.read(paths[index]) for index in chosen]
    history = read_history(Path(folder))
    rows = -(-len(snapshots) // COLUMNS)
    size = (1.2 + 3.6 * min(len(snapshots), COLUMNS), 0.4 + 3.5 * rows)

    figures = {"density": Figure(size, layout="constrained")}
    if snapshots[0].dimensions == 1:
        _draw_profiles(figures["density"].subplots(), snapshots)
    else:
        _draw_maps(figures["density"], snapshots, column=False)
    if snapshots[0].dimensions == 3:
        figures["column_density"] = Figure(size, layout="constrained")
        _draw_maps(figures["column_density"], snapshots, column=True)
    if "strain_plus" in history:
        figures["strain"] = Figure((9, 3.5), layout="constrained")
        _draw_strain(figures["strain"].subplots(), history, snapshots[0])
        figures["overview"] = Figure((size[0], size[1] + 2.3), layout="constrained")
        grid = figures["overview"].add_gridspec(2, 1, height_ratios=[size[1], 2.3])
        _draw_maps(figures["overview"].add_subfigure(grid[0]), snapshots, column=False)
        _draw_strain(figures["overview"].add_subfigure(grid[1]).add_subplot(), history, snapshots[0])

    target = Path(folder) / "pictures" if out is None else Path(out)
    target.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(target / f"{name}.png", dpi=110, bbox_inches="tight")
    return [target / f"{name}.png" for name in figures]


def _colour_scale(images: list[Array]) -> Normalize:
    """Logarithmic if the density spans more than a decade or so."""
    high = max(float(image.max()) for image in images)
    low = min(float(np.quantile(image, 0.05)) for image in images)
    if low > high / 30 or high == 0:
        return Normalize(min(float(image.min()) for image in images), high)
    return LogNorm(max(low, high / 10**DECADES), high, clip=True)


def _draw_maps(figure: Figure | SubFigure, snapshots: list[Snapshot], *, column: bool) -> None:
    first = snapshots[0]
    extent = frame(snapshots)
    length = first.units.for_length(extent[1] - extent[0])
    time = first.units.for_time(snapshots[-1].time)
    density = first.units.for_density(2 if column else first.dimensions)
    images = [density.factor * density_map(snapshot, extent, 512, column=column) for snapshot in snapshots]
    scale = _colour_scale(images)
    left, right, bottom, top = (length.factor * edge for edge in extent)

    columns = min(len(snapshots), COLUMNS)
    panels = []
    for index, (snapshot, image) in enumerate(zip(snapshots, images, strict=True)):
        axes = figure.add_subplot(-(-len(snapshots) // columns), columns, index + 1)
        axes.imshow(
            np.maximum(image, scale.vmin or 0),
            origin="lower",
            extent=(left, right, bottom, top),
            norm=scale,
            cmap="inferno",
        )
        axes.set(title=f"t = {time.text(snapshot.time)}", xlabel=length.label("x"), ylabel=length.label("y"))
        axes.label_outer()
        panels.append(axes)
    name = "column density" if column else "density in the midplane" if first.dimensions == 3 else "density"
    figure.colorbar(panels[0].images[0], ax=panels, label=density.label(name), aspect=30)


def _draw_profiles(axes: Axes, snapshots: list[Snapshot]) -> None:
    units = snapshots[0].units
    length = units.for_length(float(np.ptp(snapshots[0].position[:, 0])))
    time, density = units.for_time(snapshots[-1].time), units.for_density(1)
    for snapshot in snapshots:
        label = f"t = {time.text(snapshot.time)}"
        axes.plot(length.factor * snapshot.position[:, 0], density.factor * snapshot.density, ".", ms=3, label=label)
    axes.set(xlabel=length.label("x"), ylabel=density.label("density"))
    axes.legend(frameon=False)


def _draw_strain(axes: Axes, history: dict[str, Array], snapshot: Snapshot) -> None:
    time = snapshot.units.for_time(float(history["time"][-1]))
    peak = float(np.hypot(history["strain_plus"], history["strain_cross"]).max())
    exponent = int(np.floor(np.log10(peak))) if peak > 0 else 0
    for column, label in (("strain_plus", "$h_+$"), ("strain_cross", r"$h_\times$")):
        axes.plot(time.factor * history["time"], history[column] / 10.0**exponent, linewidth=1.2, label=label)
    distance = snapshot.parameters["observer.distance"]
    if not isinstance(distance, str):
        distance = snapshot.units.for_length(distance).text(distance)
    axes.set(xlabel=time.label("t"), ylabel=f"strain at {distance} [$10^{{{exponent}}}$]")
    axes.margins(x=0)
    axes.legend(frameon=False, loc="upper right", ncols=2)
