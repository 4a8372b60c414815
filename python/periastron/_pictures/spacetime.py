"""The mesh of a dynamical spacetime, and what was measured on it."""

from collections.abc import Callable, Iterable, Iterator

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
from periastron._pictures.labels import LENGTH, MASS, SPEED, TIME, shown
from periastron._run import Run
from periastron._units import SPEED_OF_LIGHT, length_per_mass

FREQUENCY = (0, 0, -1)
LAPSE_SCALE = Normalize(0, 1)
LAPSE_COLOURS = ScalarMappable(LAPSE_SCALE, "viridis")
# The view is the box of this level, counted from the finest at the start.
LEVELS_IN_VIEW = 3


def has_mesh(run: Run) -> bool:
    return "mesh.cells" in run.parameters


def drawings(run: Run) -> dict[str, Callable[[Axes, Run], None]]:
    """By their captions."""
    if not has_mesh(run):
        return {}
    late = {"Its spectrum after the merger.": draw_late_spectrum} if remnant_spectrum(run) else {}
    return {
        "The last lapse in the plane z = 0, with the boxes and any horizon.": draw_last_lapse,
        "The least lapse.": lambda axes, run: against_time(axes, run, {"": run.history["lapse_min"]}, "least lapse"),
        "The masses.": draw_masses,
        "The norms of the constraints, outside any horizon.": draw_constraints,
        "The quadrupoles of Ψ₄ on the outermost sphere.": lambda axes, run: draw_multipoles(axes, run, "psi4"),
        "The strain from them.": lambda axes, run: draw_multipoles(axes, run, "strain"),
        **late,
    }


def remnant_spectrum(run: Run) -> tuple[Array, Array] | None:
    is_binary = "separation" in run.history and run.history["separation"][0] > 0
    return radiation.late_spectrum(run) if is_binary and run.waves and not run.history["mass_horizon"][0] else None


def results(run: Run) -> dict[str, str]:
    """Those of a merger, by their names."""
    history, units = run.history, run.units
    if "mass_unbound_geodesic" not in history or not run.waves:
        return {}
    light = SPEED_OF_LIGHT / units.in_cgs(SPEED) if units.is_physical else 1
    per_mass = length_per_mass(units)
    found = {}
    if spectrum := remnant_spectrum(run):
        peak = float(spectrum[0][np.argmax(spectrum[1])])
        found["peak after the merger"] = shown(FREQUENCY, units, peak).text(peak)
    for key, name in (("geodesic", "geodesic"), ("bernoulli", "Bernoulli")):
        found[f"last speed of the ejecta ({name})"] = f"{history[f'speed_unbound_{key}'][-1] / light:.3g} c"
    if mass := history["mass_horizon"][-1]:
        birth = float(history["time"][np.argmax(history["mass_horizon"] > 0)])
        found["first horizon"] = shown(TIME, units, float(history["time"][-1])).text(birth)
        spin = np.linalg.norm([history[f"angular_momentum_horizon_{axis}"][-1] for axis in "xyz"])
        found["its last dimensionless spin"] = f"{spin / (light * per_mass * mass**2):.3f}"
    energy, angular_momentum = radiation.radiated(run, light)
    for name, column, lost in (
        ("ADM mass", "mass_adm", energy / per_mass),
        ("angular momentum", "angular_momentum_adm_z", light * angular_momentum / per_mass),
    ):
        if abs(first := history[column][0]) > abs(lost):
            late = history[column][history["time"] >= 0.95 * history["time"][-1]] / first
            found[f"{name}: lost, and in the waves"] = f"{1 - late.mean():.2%} ± {late.std():.2%}, {lost / first:.2%}"
    return found


def draw_late_spectrum(axes: Axes, run: Run) -> None:
    frequency, amplitude = remnant_spectrum(run) or (np.zeros(1), np.ones(1))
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
    row = int(np.argmin(abs(run.history["time"] - time)))
    x, y, radius = (
        unit.factor * run.history[name][row] for name in ("position_centre_x", "position_centre_y", "radius_horizon")
    )
    if radius > 0:
        axes.add_artist(Circle((x, y), radius, fill=False, color="red", lw=0.8))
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
    masses = {name: run.history[f"mass_{key}"] for key, name in (("adm", "ADM"), ("horizon", "horizon"))}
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
