"""The units in which a picture shows a run's numbers."""

from dataclasses import dataclass

from periastron._units import ENERGY, FREQUENCY, LENGTH, MASS, MASS_RATE, POWER, SPEED, TIME, Dimension, Units

SOLAR_MASS = 1.98841e33
LADDERS = {
    LENGTH: {"cm": 1.0, "km": 1e5, "R$_\\odot$": 6.957e10, "au": 1.495978707e13, "pc": 3.0856775814913673e18},
    TIME: {"µs": 1e-6, "ms": 1e-3, "s": 1.0, "h": 3600.0, "yr": 3.15576e7},
    FREQUENCY: {"1/yr": 1 / 3.15576e7, "mHz": 1e-3, "Hz": 1.0, "kHz": 1e3},
    SPEED: {"cm/s": 1.0, "km/s": 1e5},
    MASS: {"M$_\\odot$": SOLAR_MASS},
    MASS_RATE: {"M$_\\odot$/yr": SOLAR_MASS / 3.15576e7, "M$_\\odot$/s": SOLAR_MASS},
}
NAMES = {ENERGY: "erg", POWER: "erg/s", (0, 2, -2): "erg/g", (1, -1, -2): "dyn/cm$^2$"}


@dataclass(frozen=True)
class Shown:
    """A number in the run's units times `factor` is in units of `name`."""

    factor: float = 1.0
    name: str = ""

    def label(self, quantity: str) -> str:
        return f"{quantity} [{self.name}]" if self.name else quantity

    def text(self, value: float) -> str:
        return f"{value * self.factor:.4g} {'' if self.name == 'code units' else self.name}".strip()


def shown(dimension: Dimension, units: Units, typical: float = 0.0) -> Shown:
    """cgs, or the largest familiar unit that is below a typical value."""
    if not any(dimension):
        return Shown()
    if not units.is_physical:
        return Shown(1.0, "code units")
    in_cgs = units.in_cgs(dimension)
    if ladder := LADDERS.get(dimension):
        name = [name for name, size in ladder.items() if size <= max(typical * in_cgs, min(ladder.values()))][-1]
        return Shown(in_cgs / ladder[name], name)
    factors = [
        name if power == 1 else f"{name}$^{{{power}}}$"
        for name, power in zip(("g", "cm", "s"), dimension, strict=True)
        if power
    ]
    return Shown(in_cgs, NAMES.get(dimension, " ".join(factors)))


def literal(text: str) -> str:
    """Keeps Matplotlib from reading a user's words as a formula."""
    return text.replace("$", r"\$")
