"""Computes the reference stars of src/verify/tov.cpp and src/verify/stars.cpp, with no code of Periastron.

It prints the rows of their tables. The structure is integrated outward in the enthalpy (Lindblom 1992), so that the
surface and the joints of a piecewise polytrope are ends of the intervals. It needs SciPy.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from scipy.integrate import solve_ivp  # type: ignore[import-untyped, unused-ignore]
from scipy.optimize import brentq, minimize_scalar  # type: ignore[import-untyped, unused-ignore]

# In cgs.
G = 6.6743e-8
C = 2.99792458e10
SUN = 1.3271244e26 / G
LENGTH = G * SUN / C**2
DENSITY = SUN / LENGTH**3

# Read et al. (2009). The crust: K, which gives P/c² in g/cm³, Γ, and the density at which the piece begins.
CRUST = [
    (6.80110e-9, 1.58425, 0.0),
    (1.06186e-6, 1.28733, 2.44034e7),
    (5.32697e1, 0.62223, 3.78358e11),
    (3.99874e-8, 1.35692, 2.62780e12),
]
# The cores: log₁₀ of the pressure at 10^14.7 g/cm³, and three exponents.
CORES = {
    "SLy": (34.384, 3.005, 2.988, 2.851),
    "APR3": (34.392, 3.166, 3.573, 3.281),
    "APR4": (34.269, 2.830, 3.445, 3.348),
    "MPA1": (34.495, 3.446, 3.572, 2.887),
    "MS1b": (34.855, 3.456, 3.011, 1.425),
    "H4": (34.669, 2.909, 2.246, 2.144),
    "ENG": (34.437, 3.514, 3.130, 3.168),
    "ALF2": (34.616, 4.070, 2.411, 1.890),
}


@dataclass(frozen=True)
class Piece:
    """P = k n^gamma and u = offset + P / (n (gamma - 1)) above the density `start`, with G = c = M_sun = 1."""

    k: float
    gamma: float
    offset: float = 0
    start: float = 0

    def log_enthalpy(self, density: float) -> float:
        return math.log1p(self.offset + self.gamma / (self.gamma - 1) * self.k * density ** (self.gamma - 1))

    def state(self, log_enthalpy: float) -> tuple[float, float, float]:
        """The density of the rest mass, the pressure and the density of the energy."""
        ratio = max((math.expm1(log_enthalpy) - self.offset) * (self.gamma - 1) / self.gamma, 0)
        density = math.pow(ratio / self.k, 1 / (self.gamma - 1))
        return density, density * ratio, density * (math.exp(log_enthalpy) - ratio)


def piecewise(name: str, crust: str) -> list[Piece]:
    log_pressure, *gammas = CORES[name]
    outer = CRUST if crust == "full" else [(*CRUST[-1][:2], 0.0)]
    first = 10**log_pressure / C**2 / 10 ** (14.7 * gammas[0])
    second = first * 10 ** (14.7 * (gammas[0] - gammas[1]))
    third = second * 10 ** (15 * (gammas[1] - gammas[2]))
    joint = (outer[-1][0] / first) ** (1 / (gammas[0] - outer[-1][1]))
    pieces: list[Piece] = []
    for k, gamma, start in [*outer, (first, gammas[0], joint), (second, gammas[1], 10**14.7), (third, gammas[2], 1e15)]:
        piece = Piece(k * DENSITY ** (gamma - 1), gamma, 0, start / DENSITY)
        if pieces:  # the enthalpy is continuous
            jump = math.expm1(pieces[-1].log_enthalpy(piece.start)) - math.expm1(piece.log_enthalpy(piece.start))
            piece = Piece(piece.k, gamma, jump, piece.start)
        pieces.append(piece)
    return pieces


def integrate(rates: Callable[..., list[float]], start: float, end: float, state: Sequence[float]) -> list[float]:
    solution = solve_ivp(rates, (start, end), state, method="DOP853", rtol=1e-10, atol=1e-30)
    if not solution.success:
        raise RuntimeError(solution.message)
    return [float(value) for value in solution.y[:, -1]]


def tov_rates(piece: Piece) -> Callable[[float, Sequence[float]], list[float]]:
    """Of the radius, the mass, the rest mass and the tidal y = r H'/H (Hinderer 2008), by the enthalpy's logarithm."""

    def rates(log_enthalpy: float, state: Sequence[float]) -> list[float]:
        r, m, _, y = state
        density, pressure, energy = piece.state(log_enthalpy)
        stretch = 1 / (1 - 2 * m / r)
        gravity = stretch * (m + 4 * math.pi * r**3 * pressure) / r**2
        area = 4 * math.pi * r**2
        softness = (energy + pressure) ** 2 / (piece.gamma * pressure) if pressure > 0 else 0
        tide = y * y + y * stretch * (1 + area * (pressure - energy)) - 6 * stretch - 4 * (r * gravity) ** 2
        tide += area * stretch * (5 * energy + 9 * pressure + softness)
        return [-rate / gravity for rate in (1, area * energy, area * density * math.sqrt(stretch), -tide / r)]

    return rates


def tov(pieces: list[Piece], central_density: float) -> tuple[float, float, float, float]:
    """The mass, the rest mass, the areal radius and the tidal deformability."""
    inward = [piece for piece in pieces if piece.start < central_density]
    centre = inward[-1].log_enthalpy(central_density)
    density, pressure, energy = inward[-1].state(centre)
    drop = 1e-9 * centre
    r = math.sqrt(3 * drop / (2 * math.pi * (energy + 3 * pressure)))
    state = [r, 4 / 3 * math.pi * r**3 * energy, 4 / 3 * math.pi * r**3 * density, 2]
    ends = [centre - drop, *(piece.log_enthalpy(piece.start) for piece in reversed(inward))]
    for piece, (start, end) in zip(reversed(inward), pairwise(ends), strict=True):
        state = integrate(tov_rates(piece), start, end, state)
    radius, mass, rest_mass, y = state
    c = mass / radius
    factor = (1 - 2 * c) ** 2 * (2 - y + 2 * c * (y - 1))
    below = 2 * c * (6 - 3 * y + 3 * c * (5 * y - 8)) + 3 * factor * math.log1p(-2 * c)
    below += 4 * c**3 * (13 - 11 * y + c * (3 * y - 2) + 2 * c * c * (1 + y))
    return mass, rest_mass, radius, 16 / 15 * factor / below


def neutron_stars(name: str, crust: str) -> tuple[float, float, float]:
    """The maximum mass, and at 1.4 solar masses the radius in km and the tidal deformability."""
    pieces = piecewise(name, crust)
    top = minimize_scalar(lambda n: -tov(pieces, n)[0], bounds=(1e-3, 6e-3), method="bounded", options={"xatol": 1e-7})
    _, _, radius, deformability = tov(pieces, brentq(lambda n: tov(pieces, n)[0] - 1.4, 5e-4, top.x, xtol=1e-12))
    return -top.fun, radius * LENGTH / 1e5, deformability


def white_dwarf(solar_masses: float) -> tuple[float, float]:
    """Chandrasekhar's, with two nucleons an electron: the radius in km and the potential energy in erg."""
    electron, nucleons, planck = 9.1093837015e-28, 2 * 1.66053906660e-24, 6.62607015e-27
    unit = 8 * math.pi / 3 * (electron * C / planck) ** 3 * nucleons
    rest = electron * C**2 / nucleons

    def density(lorentz: float) -> float:
        return unit * math.pow(max(lorentz**2 - 1, 0), 1.5)

    def rates(lorentz: float, state: Sequence[float]) -> list[float]:
        r, m, _ = state
        outward = -rest * r * r / (G * m)
        gain = 4 * math.pi * r * r * density(lorentz) * outward
        return [outward, gain, -G * m / r * gain]

    def star(centre: float) -> list[float]:
        drop = 1e-9 * (centre - 1)
        r = math.sqrt(3 * rest * drop / (2 * math.pi * G * density(centre)))
        m = 4 / 3 * math.pi * r**3 * density(centre)
        return integrate(rates, centre - drop, 1, [r, m, -0.6 * G * m * m / r])

    radius, _, energy = star(brentq(lambda centre: star(centre)[1] / SUN - solar_masses, 1.01, 10))
    return radius / 1e5, energy


def rows() -> Iterator[str]:
    mass, rest_mass, radius, _ = tov([Piece(100, 2)], 1.28e-3)
    yield f"K = 100: mass {mass:.6f}, baryon mass {rest_mass:.6f}, radius {radius:.6f}"
    for name in CORES:
        for crust in ("full", "one-piece"):
            yield '{{"{}", "{}", {:.4f}, {:.3f}, {:.1f}}},'.format(name, crust, *neutron_stars(name, crust))
    for mass in (0.2, 0.3, 0.6, 0.9, 1.2):
        yield "{{{}, {:#.5g}, {:.4e}}},".format(mass, *white_dwarf(mass)).replace("e+", "e").replace(".,", ",")


if __name__ == "__main__":
    print(*rows(), sep="\n")
