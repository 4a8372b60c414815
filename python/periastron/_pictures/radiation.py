"""What the waves of a merger tell. Frequencies and sums are in the run's units."""

from math import comb, factorial

import numpy as np
from numpy.typing import NDArray

from periastron._arrays import Array
from periastron._run import Run
from periastron._settings import in_run_units
from periastron._units import SPEED, SPEED_OF_LIGHT, length_per_mass

ComplexArray = NDArray[np.complex128]


def speed_of_light(run: Run) -> float:
    return SPEED_OF_LIGHT / run.units.in_cgs(SPEED) if run.units.is_physical else 1


def multipole(run: Run, quantity: str, degree: int, order: int) -> tuple[Array, ComplexArray]:
    """The times and the values of `psi4` or `strain` on the outermost sphere; the second at infinity if it is known."""
    waves = run.waves
    if f"far_{quantity}_real" in waves:
        quantity = f"far_{quantity}"
    rows = (waves["radius"] == waves["radius"].max()) & (waves["l"] == degree) & (waves["m"] == order)
    return waves["time"][rows], np.asarray(waves[f"{quantity}_real"][rows] + 1j * waves[f"{quantity}_imaginary"][rows])


def modes(run: Run) -> list[tuple[int, int]]:
    return sorted({(int(degree), int(order)) for degree, order in zip(run.waves["l"], run.waves["m"], strict=True)})


def harmonic(degree: int, order: int, inclination: float, azimuth: float) -> complex:
    """That of spin weight -2 (Goldberg et al. 1967)."""
    cosine, sine = np.cos(inclination / 2), np.sin(inclination / 2)
    total = 0.0
    for k in range(max(0, order + 2), min(degree + 2, degree + order) + 1):
        power = 2 * k - 2 - order
        count = comb(degree + 2, k) * comb(degree - 2, k - 2 - order)
        total += (-1) ** (degree - k + order) * count * cosine**power * sine ** (2 * degree - power)
    norm = factorial(degree + order) * factorial(degree - order) / (factorial(degree - 2) * factorial(degree + 2))
    return complex(np.sqrt(norm * (2 * degree + 1) / (4 * np.pi)) * total * np.exp(1j * order * azimuth))


def observed_strain(run: Run) -> tuple[Array, Array, Array]:
    """The times at the source, h₊ and hₓ: from Ψ₄ once its waves have reached a sphere, else by the quadrupole."""
    history, settings = run.history, run.parameters
    if "far_strain_real" in run.waves:
        mass = length_per_mass(run.units) * history["mass_adm"][0]
        areal = run.waves["radius"].max() + mass
        delay = (areal + 2 * mass * np.log(max(areal / (2 * mass) - 1, 1))) / speed_of_light(run)
        time = multipole(run, "strain", 2, 2)[0] - delay
        if np.count_nonzero(late := time >= 0) > 1:
            angles = [in_run_units(settings[f"observer.{name}"], run.units) for name in ("inclination", "azimuth")]
            parts = [harmonic(*mode, *angles) * multipole(run, "strain", *mode)[1] for mode in modes(run)]
            strain = np.sum(parts, axis=0)[late] / in_run_units(settings["observer.distance"], run.units)
            return time[late], strain.real, -strain.imag
    return history["time"], history["strain_plus"], history["strain_cross"]


def radiated(run: Run, light: float) -> tuple[float, float]:
    """The energy and the angular momentum about z that have crossed that sphere, as a length and an area."""
    energy = angular_momentum = 0.0
    for degree, order in modes(run):
        time, strain = multipole(run, "strain", degree, order)
        # A mode that turns goes along an arc between samples.
        product = strain[:-1] * strain[1:].conj()
        turns, size, angle = product.real > 0, abs(product), np.angle(product)
        arc = np.where(turns, np.diff(abs(strain)) ** 2 + size * angle**2, abs(np.diff(strain)) ** 2)
        energy += float(np.sum(arc / (light * np.diff(time))))
        angular_momentum += order * float(np.sum(np.where(turns, size * angle, product.imag)))
    return energy / (16 * np.pi), angular_momentum / (16 * np.pi)


def dominant_mode(run: Run) -> tuple[Array, ComplexArray]:
    """The times and, up to a factor, the strain's (2, 2) mode: from Ψ₄, or without that from the gas's quadrupole."""
    if run.waves:
        return multipole(run, "strain", 2, 2)
    xx, yy, xy = (run.history[f"quadrupole_{axes}"] for axes in ("xx", "yy", "xy"))
    return run.history["time"], np.asarray(xx - yy - 2j * xy)


def late_spectrum(run: Run, least_time: float = 0, collapse: float = np.inf) -> tuple[Array, Array] | None:
    """Frequencies and amplitudes of that mode after its peak, if a remnant has lived for some time since."""
    time, strain = dominant_mode(run)
    # The ends of the strain are not to be trusted.
    edge = max(len(time) // 20, 1)
    if len(time) < 3 * edge:
        return None
    merger = edge + int(np.argmax(abs(strain[edge:-edge])))
    if min(time[-1], collapse) - time[merger] < least_time or abs(strain[merger:-edge]).min() > 0.8 * abs(
        strain[merger]
    ):
        return None
    even = np.linspace(time[merger], time[-1], len(time) - merger)
    signal = np.hanning(len(even)) * np.interp(even, time, strain)
    count, step = 16 * len(even), even[1] - even[0]
    # The phase of this mode falls.
    return np.arange(count // 2) / (count * step), step * abs(np.fft.fft(signal.conj(), count)[: count // 2])
