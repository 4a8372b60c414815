"""The solver's building blocks, on arrays of any shape."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from periastron import _core
from periastron._arrays import Array, as_doubles, as_vectors, spread
from periastron._core import InputError
from periastron._settings import assignments

Extent = tuple[float, float, float, float]


class Kernel:
    """A smoothing kernel, named as in hydro.kernel. It vanishes from the distance `support` on."""

    def __init__(self, name: str = "wendland-c4", dimensions: int = 3) -> None:
        self._core = _core.Kernel(name, dimensions)
        self.name = name
        self.dimensions = dimensions

    @staticmethod
    def names() -> list[str]:
        return _core.Kernel.names()

    def value(self, distance: ArrayLike, support: ArrayLike = 1.0) -> Array:
        """W(r, H)."""
        h = as_doubles("support", support)
        q = as_doubles("distance", abs(as_doubles("distance", distance)) / h)
        return self._core.value(q).reshape(q.shape) / h**self.dimensions

    def slope(self, distance: ArrayLike, support: ArrayLike = 1.0) -> Array:
        """∂W/∂r."""
        h, r = as_doubles("support", support), as_doubles("distance", distance)
        q = as_doubles("distance", abs(r) / h)
        return np.asarray(np.sign(r) * self._core.slope(q).reshape(q.shape) / h ** (self.dimensions + 1))


class Matter(NamedTuple):
    pressure: Array
    sound_speed: Array
    internal_energy: Array


class EquationOfState:
    """The keywords are the keys of [eos], as in `EquationOfState(type="polytrope", k=100, gamma=2)`."""

    def __init__(self, *, units: str = "dimensionless", **parameters: Any) -> None:
        self._core = _core.EquationOfState(assignments({"eos": parameters, "units.system": units}))

    def evaluate(self, density: ArrayLike, internal_energy: ArrayLike | None = None) -> Matter:
        """A polytrope needs no energy."""
        if internal_energy is None and not self._core.is_barotropic():
            raise InputError("this equation of state needs the internal energy")
        rho, u = np.broadcast_arrays(
            as_doubles("density", density),
            as_doubles("internal_energy", 0 if internal_energy is None else internal_energy),
        )
        return Matter(*(values.reshape(rho.shape) for values in self._core.evaluate(rho.flatten(), u.flatten())))


class Polytrope:
    """The structure of a Newtonian star with P = K ρ^Γ, from the Lane–Emden equation."""

    def __init__(
        self, gamma: float, *, mass: float = 1.0, radius: float = 1.0, gravitational_constant: float = 1.0
    ) -> None:
        if not all(0 < value < math.inf for value in (mass, radius, gravitational_constant)):
            raise InputError("a star's mass and radius, and G, must be positive and finite")
        self._core = _core.LaneEmden(gamma)
        self.gamma, self.mass, self.radius = gamma, mass, radius
        self.k: float = self._core.k() * gravitational_constant * mass ** (2 - gamma) * radius ** (3 * gamma - 4)

    def density(self, radius: ArrayLike) -> Array:
        x = as_doubles("radius", abs(as_doubles("radius", radius)) / self.radius)
        return self.mass / self.radius**3 * self._core.density(x).reshape(x.shape)

    def pressure(self, radius: ArrayLike) -> Array:
        return self.k * self.density(radius) ** self.gamma

    def radius_enclosing(self, mass: ArrayLike) -> Array:
        share = as_doubles("mass", as_doubles("mass", mass) / self.mass)
        if not ((share >= 0) & (share <= 1 + 1e-12)).all():
            raise InputError(f"an enclosed mass must be from 0 to {self.mass}")
        return self.radius * self._core.radius_enclosing(share).reshape(share.shape)


def rasterise(
    position: ArrayLike,
    support: ArrayLike,
    weight: ArrayLike,
    extent: Extent,
    *,
    pixels: int = 512,
    kernel: Kernel | None = None,
    slice: float | None = None,
) -> Array:
    """Σ weight W(r - position, support) at z = `slice`, or else integrated along z.

    `extent` is (left, right, bottom, top), and the longer side gets `pixels`. Row 0 is the bottom. With masses as
    weights the image is the density, or the column density.
    """
    points = as_vectors("position", as_doubles("position", position))
    sides = np.array([extent[1] - extent[0], extent[3] - extent[2]], dtype=float)
    if not (np.isfinite(sides).all() and sides.min() > 0 and pixels >= 1):
        raise InputError("a picture needs at least one pixel, and a finite extent that runs from low to high")
    width, height = np.maximum(np.round(pixels * sides / sides.max()), 1)
    return _core.rasterise(
        points,
        spread("support", as_doubles("support", support), len(points)),
        spread("weight", as_doubles("weight", weight), len(points)),
        (kernel or Kernel())._core,
        extent,
        int(width),
        int(height),
        slice,
    )
