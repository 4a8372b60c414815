"""Choosing the units in which a picture shows a run's numbers."""

from dataclasses import dataclass

LENGTHS = {"cm": 1.0, "km": 1e5, "R$_\\odot$": 6.957e10, "au": 1.495978707e13, "pc": 3.0856775814913673e18}
TIMES = {"µs": 1e-6, "ms": 1e-3, "s": 1.0, "h": 3600.0, "yr": 3.15576e7}


@dataclass(frozen=True)
class Shown:
    """A number in the run's units times `factor` is in units of `name`."""

    factor: float = 1.0
    name: str = ""

    def label(self, quantity: str) -> str:
        return f"{quantity} [{self.name or 'code units'}]"

    def text(self, value: float) -> str:
        return f"{value * self.factor:.4g} {self.name}".strip()


@dataclass(frozen=True)
class Units:
    """A run's units in cgs."""

    mass: float
    length: float
    time: float
    is_physical: bool

    def for_length(self, typical: float) -> Shown:
        return self._largest_within(LENGTHS, self.length, typical)

    def for_time(self, typical: float) -> Shown:
        return self._largest_within(TIMES, self.time, typical)

    def for_density(self, dimensions: int) -> Shown:
        if not self.is_physical:
            return Shown()
        return Shown(self.mass / self.length**dimensions, f"g cm$^{{-{dimensions}}}$")

    def _largest_within(self, named: dict[str, float], unit: float, typical: float) -> Shown:
        if not self.is_physical:
            return Shown()
        fitting = [name for name, size in named.items() if size <= typical * unit]
        name = fitting[-1] if fitting else next(iter(named))
        return Shown(unit / named[name], name)
