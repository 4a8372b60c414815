"""Kernel-rendered maps of a snapshot."""

import numpy as np

from periastron._core import rasterise
from periastron._run import Array, Snapshot

Extent = tuple[float, float, float, float]


def frame(snapshots: list[Snapshot]) -> Extent:
    """One view for all snapshots: the box where there is one, else a square that holds most of the gas."""
    first = snapshots[0]
    centre = np.average(first.position, axis=0, weights=first.mass)
    reach = max(
        float(np.quantile(np.abs(snapshot.position - centre)[:, :2].max(axis=1) + snapshot.support, 0.985))
        for snapshot in snapshots
    )
    (left, right), (bottom, top) = (
        centre[axis] + np.array([-1.15, 1.15]) * reach if first.boundary(axis) == "open" else first.box[:, axis]
        for axis in (0, 1)
    )
    return float(left), float(right), float(bottom), float(top)


def midplane(snapshot: Snapshot) -> float:
    """The z of the centre of mass in open space, and of the box's middle otherwise."""
    if snapshot.boundary(2) == "open":
        return float(np.average(snapshot.position[:, 2], weights=snapshot.mass))
    return float(snapshot.box[:, 2].mean())


def _with_images(snapshot: Snapshot, axes: int) -> tuple[Array, Array, Array]:
    """Positions, supports and masses, with the periodic and mirror images that reach into the box."""
    position, index = snapshot.position, np.arange(len(snapshot.mass))
    for axis in range(axes):
        kind = snapshot.boundary(axis)
        if kind not in ("periodic", "reflecting"):
            continue
        low, high = snapshot.box[:, axis]
        layers = int(np.ceil(snapshot.support.max() / (high - low)))
        positions, indices = [], []
        for layer in range(-layers, layers + 1):
            along = position[:, axis]
            along = (low + high - along if kind == "reflecting" and layer % 2 else along) + layer * (high - low)
            near = np.maximum(low - along, along - high) < snapshot.support[index]
            positions.append(position[near])
            positions[-1][:, axis] = along[near]
            indices.append(index[near])
        position, index = np.concatenate(positions), np.concatenate(indices)
    return position, snapshot.support[index], snapshot.mass[index]


def density_map(snapshot: Snapshot, extent: Extent, pixels: int, *, column: bool = False) -> Array:
    """The density in the midplane, or integrated along z, with `pixels` along the longer side."""
    sides = np.array([extent[1] - extent[0], extent[3] - extent[2]])
    width, height = np.maximum(np.round(pixels * sides / sides.max()), 1)
    return rasterise(
        *_with_images(snapshot, 2 if column else 3),
        snapshot.parameters["hydro.kernel"],
        snapshot.dimensions,
        extent,
        int(width),
        int(height),
        None if column else midplane(snapshot),
    )
