"""Arrays on their way to the compiled part."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from periastron._core import InputError

Array = NDArray[np.float64]


def as_doubles(name: str, values: ArrayLike) -> Array:
    try:
        return np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from error


def spread(name: str, values: NDArray[Any], count: int) -> NDArray[Any]:
    """One number for each particle, from that many or from a single one."""
    if values.shape not in ((), (count,)):
        raise InputError(f"{name} must be one number or {count}, but has the shape {values.shape}")
    return np.full(count, values)


def as_vectors(name: str, values: Array) -> Array:
    """N × 3, with zeros along the axes that are not given."""
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not 1 <= values.shape[1] <= 3:
        raise InputError(f"{name} must be N × 3, N × 2 or N, but has the shape {values.shape}")
    return np.ascontiguousarray(np.pad(values, [(0, 0), (0, 3 - values.shape[1])]))
