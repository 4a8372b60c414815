"""A run's units."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

Dimension = tuple[int, int, int]  # the powers of mass, length and time

MASS, LENGTH, TIME = (1, 0, 0), (0, 1, 0), (0, 0, 1)
SPEED, FREQUENCY, MASS_RATE = (0, 1, -1), (0, 0, -1), (1, 0, -1)
ENERGY, POWER = (1, 2, -2), (1, 2, -3)

GRAVITATIONAL_CONSTANT = 6.6743e-8  # in cgs
SPEED_OF_LIGHT = 2.99792458e10


@dataclass(frozen=True)
class Units:
    """The units of mass, length and time in cgs. They mean nothing unless `is_physical`."""

    mass: float = 1.0
    length: float = 1.0
    time: float = 1.0
    is_physical: bool = False

    def in_cgs(self, dimension: Dimension) -> float:
        """The unit of a quantity with these powers of mass, length and time."""
        return self.mass ** dimension[0] * self.length ** dimension[1] * self.time ** dimension[2]


def length_per_mass(units: Units) -> float:
    """G/c² in these units."""
    return GRAVITATIONAL_CONSTANT / SPEED_OF_LIGHT**2 / units.in_cgs((-1, 1, 0)) if units.is_physical else 1


def attach(values: ArrayLike, dimension: Dimension, units: Units) -> Any:
    """A unyt array in cgs, or a dimensionless one."""
    import unyt  # takes a second, which most programs need not spend

    if not units.is_physical:
        return unyt.unyt_array(values, "dimensionless")
    return unyt.unyt_array(values, "g**{}*cm**{}*s**{}".format(*dimension)) * units.in_cgs(dimension)


def detach(values: Any, dimension: Dimension) -> Any:
    """The numbers of a unyt or astropy quantity in cgs, or None if it is a plain array or a pure number."""
    unit = getattr(values, "units", getattr(values, "unit", None))
    if unit is None or str(unit) in ("", "dimensionless"):
        return None
    return values.to_value(
        "*".join(f"{name}**{power}" for name, power in zip(("g", "cm", "s"), dimension, strict=True) if power)
    )
