"""What the waves of a merger in general relativity tell. Frequencies and sums are in the run's units."""

import numpy as np
from numpy.typing import NDArray

from periastron._arrays import Array
from periastron._run import Run

ComplexArray = NDArray[np.complex128]


def multipole(run: Run, quantity: str, degree: int, order: int) -> tuple[Array, ComplexArray]:
    """The times and the values of `psi4` or `strain` on the outermost sphere; the second at infinity if it is known."""
    waves = run.waves
    if f"far_{quantity}_real" in waves:
        quantity = f"far_{quantity}"
    rows = (waves["radius"] == waves["radius"].max()) & (waves["l"] == degree) & (waves["m"] == order)
    return waves["time"][rows], np.asarray(waves[f"{quantity}_real"][rows] + 1j * waves[f"{quantity}_imaginary"][rows])


def radiated(run: Run, speed_of_light: float) -> tuple[float, float]:
    """The energy and the angular momentum about z that have crossed that sphere, as a length and an area."""
    energy = angular_momentum = 0.0
    for degree, order in sorted(set(zip(run.waves["l"], run.waves["m"], strict=True))):
        time, strain = multipole(run, "strain", degree, order)
        change, middle = np.diff(strain), (strain[1:] + strain[:-1]) / 2
        energy += float(np.sum(abs(change) ** 2 / (speed_of_light * np.diff(time))))
        angular_momentum += order * float(np.sum(middle * change.conj()).imag)
    return energy / (16 * np.pi), angular_momentum / (16 * np.pi)


def dominant_mode(run: Run) -> tuple[Array, ComplexArray]:
    """The times and, up to a factor, the strain's (2, 2) mode: from Ψ₄, or without that from the gas's quadrupole."""
    if run.waves:
        return multipole(run, "strain", 2, 2)
    xx, yy, xy = (run.history[f"quadrupole_{axes}"] for axes in ("xx", "yy", "xy"))
    return run.history["time"], np.asarray(xx - yy - 2j * xy)


def late_spectrum(run: Run) -> tuple[Array, Array] | None:
    """Frequencies and amplitudes of that mode after its peak, if it has had six periods since."""
    time, strain = dominant_mode(run)
    # The ends of the strain are not to be trusted.
    edge = max(len(time) // 20, 1)
    if len(time) < 3 * edge:
        return None
    merger = edge + int(np.argmax(abs(strain[edge:-edge])))
    if np.ptp(np.unwrap(np.angle(strain[merger:]))) < 12 * np.pi:
        return None
    even = np.linspace(time[merger], time[-1], len(time) - merger)
    signal = np.hanning(len(even)) * np.interp(even, time, strain)
    count, step = 16 * len(even), even[1] - even[0]
    # The phase of this mode falls.
    return np.arange(count // 2) / (count * step), step * abs(np.fft.fft(signal.conj(), count)[: count // 2])
