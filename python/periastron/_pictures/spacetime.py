"""The mesh of a spacetime that follows the gas, and what was measured on it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from PIL import Image

from periastron._arrays import Array
from periastron._pictures import radiation
from periastron._pictures.histories import against_time
from periastron._pictures.labels import shown
from periastron._run import Run
from periastron._units import FREQUENCY, LENGTH, MASS, TIME, length_per_mass

LAPSE_SCALE = Normalize(0, 1)
LAPSE_COLOURS = ScalarMappable(LAPSE_SCALE, "viridis")
# The view is the box of this level, counted from the finest at the start.
LEVELS_IN_VIEW = 3


def is_dynamical(run: Run) -> bool:
    return run.parameters.get("spacetime.type") == "dynamical"


def horizon_at(run: Run, time: float) -> tuple[Array, float]:
    """What the boxes follow, and the mean radius of its horizon, which is zero if it has none."""
    history = run.history
    if not len(history.get("time", ())):
        return np.zeros(3), 0
    row = int(np.argmin(abs(history["time"] - time)))
    return np.array([history[f"position_centre_{axis}"][row] for axis in "xyz"]), float(history["radius_horizon"][row])


class Findings:
    """What the report says of a spacetime that follows the gas."""

    def __init__(self, run: Run) -> None:
        self.run, self.history, self.units = run, run.history, run.units
        self.light = radiation.speed_of_light(run)
        self.is_merger = "mass_unbound_geodesic" in run.history
        horizon = run.history.get("mass_horizon", [0])
        has_two_stars = self.is_merger and run.history["separation"][0] > 0 and not horizon[0]
        has_strain = run.waves or "quadrupole_xx" in run.history
        self.spectrum = self._late_spectrum() if has_two_stars and has_strain else None

    def _late_spectrum(self) -> tuple[Array, Array] | None:
        """It needs 5 ms, or without units as many masses as that is for 2.7 solar ones."""
        history = self.history
        if history["separation"].min() > history["separation"][0] / 2:
            return None
        least = 5e-3 / self.units.in_cgs(TIME) if self.units.is_physical else 376 * history["mass_adm"][0]
        with_horizon = history["time"][history.get("mass_horizon", 0 * history["time"]) > 0]
        return radiation.late_spectrum(self.run, least, with_horizon.min(initial=np.inf))

    def drawings(self) -> dict[str, Callable[[Axes, Run], None]]:
        """By their captions."""
        if "lapse_min" not in self.history:
            return {}
        is_full = is_dynamical(self.run)
        offers: list[tuple[bool, str, Callable[[Axes, Run], None]]] = [
            (is_full, "The last lapse in the plane z = 0, with the boxes and any horizon.", draw_last_lapse),
            (True, "The least lapse.", draw_least_lapse),
            (True, "The masses.", draw_masses),
            (is_full, "The norms of the constraints, outside any horizon.", draw_constraints),
            (is_full, "The quadrupoles of Ψ₄ on the outermost sphere.", partial(draw_multipoles, quantity="psi4")),
            (is_full, "The strain from them, far away.", partial(draw_multipoles, quantity="strain")),
        ]
        if self.spectrum:
            draw = partial(draw_late_spectrum, spectrum=self.spectrum)
            offers.append((True, "The strain's spectrum after the merger.", draw))
        return {caption: draw for is_there, caption, draw in offers if is_there}

    def results(self) -> dict[str, str]:
        """Those of a merger, by their names."""
        if not self.is_merger:
            return {}
        found = {}
        if self.spectrum:
            peak = float(self.spectrum[0][np.argmax(self.spectrum[1])])
            found["peak after the merger"] = shown(FREQUENCY, self.units, peak).text(peak)
        for key, name in (("geodesic", "geodesic"), ("bernoulli", "Bernoulli")):
            speed = self.history[f"speed_unbound_{key}"][-1] / self.light
            found[f"last speed of the ejecta ({name})"] = f"{speed:.3g} c"
        return found | self._collapse() | self._balance()

    def _collapse(self) -> dict[str, str]:
        history = self.history
        clock = shown(TIME, self.units, float(history["time"][-1]))
        if history["lapse_min"][-1] < self.run.parameters.get("mesh.final_lapse", 0):
            return {"collapse": clock.text(float(history["time"][-1]))}
        if not (mass := history.get("mass_horizon", [0])[-1]):
            return {}
        spin = np.linalg.norm([history[f"angular_momentum_horizon_{axis}"][-1] for axis in "xyz"])
        return {
            "first horizon": clock.text(float(history["time"][np.argmax(history["mass_horizon"] > 0)])),
            "its last dimensionless spin": f"{spin / (self.light * length_per_mass(self.units) * mass**2):.3f}",
        }

    def _balance(self) -> dict[str, str]:
        history = self.history
        if self.run.waves:
            energy, turning = np.array(radiation.radiated(self.run, self.light)) / length_per_mass(self.units)
            losses = [("mass_adm", energy), ("angular_momentum_adm_z", self.light * turning)]
        elif "energy_radiated" in history:
            energy, turning = history["energy_radiated"][-1], history["angular_momentum_radiated_z"][-1]
            losses = [("mass_adm", energy / self.light**2), ("angular_momentum_z", turning)]
        else:
            return {}
        found = {}
        names = {"ADM mass": "mass_escaped", "angular momentum": "angular_momentum_escaped_z"}
        for (name, escaped), (column, lost) in zip(names.items(), losses, strict=True):
            if abs(first := history[column][0]) > abs(lost):
                late = history[column][history["time"] >= 0.95 * history["time"][-1]] / first
                text = f"{1 - late.mean():.2%} ± {late.std():.2%}, {lost / first:.2%}"
                found[f"{name}: lost, and in the waves"] = text
                if escaped in history:
                    found[f"{name}: in gas beyond the sphere"] = f"{history[escaped][-1] / first:.2%}"
        return found


def draw_least_lapse(axes: Axes, run: Run) -> None:
    against_time(axes, run, {"": run.history["lapse_min"]}, "least lapse")


def draw_late_spectrum(axes: Axes, run: Run, spectrum: tuple[Array, Array]) -> None:
    frequency, amplitude = spectrum
    peak = float(frequency[np.argmax(amplitude)])
    unit = shown(FREQUENCY, run.units, peak)
    axes.semilogy(unit.factor * frequency, amplitude / amplitude.max(), linewidth=1.2)
    axes.set(
        xlabel=unit.label("frequency"), ylabel="relative amplitude", xlim=(0, 2 * unit.factor * peak), ylim=(1e-3, 2)
    )


def draw_lapse(axes: Axes, run: Run, time: float) -> None:
    index = int(np.argmin(abs(run.times - time)))
    reach = max(run.mesh(0)[-LEVELS_IN_VIEW:][0]["edges"])
    unit = shown(LENGTH, run.units, reach)
    for plane in run.mesh(index):
        left, right, bottom, top = unit.factor * plane["edges"]
        axes.imshow(plane["lapse"], LAPSE_COLOURS.cmap, LAPSE_SCALE, origin="lower", extent=(left, right, bottom, top))
        axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, fill=False, color="white", lw=0.4))
    centre, radius = horizon_at(run, time)
    x, y, _ = unit.factor * centre
    if radius > 0:
        axes.add_artist(Circle((x, y), unit.factor * radius, fill=False, color="red", lw=0.8))
    if "position_companion_x" in run.history:  # the view stays on the centre of mass
        x = y = 0
    span = unit.factor * reach * np.array([-1, 1])
    axes.set(xlim=x + span, ylim=y + span, xlabel=unit.label("x"), ylabel=unit.label("y"))
    axes.set_title(f"t = {shown(TIME, run.units, float(run.times[-1])).text(run.times[index])}", fontsize="medium")


def draw_last_lapse(axes: Axes, run: Run) -> None:
    draw_lapse(axes, run, float(run.times[-1]))
    axes.figure.colorbar(LAPSE_COLOURS, ax=axes, label="lapse")


def lapse_sheet(run: Run, times: Iterable[float]) -> Figure:
    times = list(times)
    columns = min(len(times), 3)
    rows = -(-len(times) // columns)
    figure = Figure((1.4 + 3.6 * columns, 0.4 + 3.9 * rows), layout="compressed")
    for place, time in enumerate(times):
        draw_lapse(figure.add_subplot(rows, columns, place + 1), run, time)
    figure.colorbar(LAPSE_COLOURS, ax=figure.axes, label="lapse in the plane z = 0", aspect=30)
    return figure


def lapse_frames(run: Run, times: Iterable[float]) -> Iterator[Image.Image]:
    for time in times:
        canvas = FigureCanvasAgg(lapse_sheet(run, [time]))
        canvas.draw()  # type: ignore[no-untyped-call]
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]


def draw_masses(axes: Axes, run: Run) -> None:
    unit = shown(MASS, run.units)
    masses = {"ADM": run.history["mass_adm"], "horizon": run.history.get("mass_horizon", np.zeros(1))}
    curves = {name: unit.factor * np.where(mass > 0, mass, np.nan) for name, mass in masses.items() if mass.any()}
    against_time(axes, run, curves, unit.label("mass" if len(curves) > 1 else "ADM mass"))


def draw_constraints(axes: Axes, run: Run) -> None:
    curves = {name: run.history[f"constraint_{name.lower()}"] for name in ("Hamiltonian", "momentum")}
    against_time(axes, run, curves, "norm")
    axes.set_yscale("log")


def draw_multipoles(axes: Axes, run: Run, quantity: str) -> None:
    clock = shown(TIME, run.units, float(run.times[-1]))
    for m in (2, 0):
        time, values = radiation.multipole(run, quantity, 2, m)
        axes.plot(clock.factor * time, values.real, linewidth=1.2, label=f"m = {m}")
    axes.set(xlabel=clock.label("t"), ylabel=f"real part of r {'Ψ₄' if quantity == 'psi4' else 'h'} [code units]")
    axes.margins(x=0)
    axes.legend(frameon=False, fontsize="small")
