"""Figures as files."""

from collections.abc import Sequence
from itertools import cycle
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure, FigureBase

from periastron._pictures.histories import draw_strain
from periastron._pictures.panels import Painter, View, draw_grid, grid_size
from periastron._pictures.profiles import profile_of
from periastron._pictures.series import Series, Subject, all_series, side_by_side
from periastron._pictures.spacetime import horizon_at, is_dynamical, lapse_sheet
from periastron._run import Run
from periastron._settings import in_run_units

PANELS = 6
COLUMNS = 3
STRAIN_HEIGHT = 2.3
PICTURE_ENDINGS = (".png", ".pdf", ".svg", ".jpg")


class Sheet:
    """One run over time, or several runs at one time."""

    def __init__(self, series: list[Series], view: View, time: float | None) -> None:
        if time is None and len(series) > 1:
            time = min(float(each.times[-1]) for each in series)
        times = series[0].spread(PANELS) if time is None else [time]
        self.panels = [panel for each in times for panel in side_by_side(series, each)]
        self.sources = [each.source for each in series]
        self.painter = Painter(view, lambda: (snapshot for _, snapshot in self.panels))
        self.columns = len(self.panels) if len(self.panels) <= 4 else COLUMNS
        self.size = grid_size(self.painter, len(self.panels), self.columns, 3.6 if len(self.panels) > 1 else 5.5)

    def draw(self, figure: FigureBase) -> None:
        drawn = draw_grid(figure, self.painter, self.panels, self.columns, pixels=512 if len(self.panels) > 1 else 800)
        for axes, (_, snapshot), source in zip(drawn, self.panels, cycle(self.sources), strict=False):
            if isinstance(source, Run) and is_dynamical(source) and self.painter.kind != "profile":
                centre, radius = horizon_at(source, snapshot.time)
                if radius > 0:
                    self.painter.mark_hole(axes, snapshot, centre, radius)

    def figure(self) -> Figure:
        figure = Figure(self.size, layout=self.painter.layout)
        self.draw(figure)
        return figure


def plot(
    subjects: Subject | Sequence[Subject],
    *,
    field: str | None = None,
    kind: str | None = None,
    axis: str = "z",
    time: float | str | None = None,
    width: float | str | None = None,
    range: tuple[float, float] | None = None,
    scale: str | None = None,
    out: str | PathLike[str] | None = None,
) -> list[Path]:
    """Draws a run over time, or several runs or files side by side, and returns the files.

    Without `field` and `kind` it draws the usual pictures of the density, the strain and the lapse.
    `kind` is "slice", "column" or "profile", and `scale` "linear" or "log". `time` and `width` are numbers or texts
    such as "5 ms"; `range` is in the units of the label. `out` is a folder, by default `pictures` in the run's, or one
    .png, .pdf, .svg or .jpg file.
    """
    series = all_series(subjects)
    target = series[0].folder / "pictures" if out is None else Path(out)
    is_file = target.suffix.lower() in PICTURE_ENDINGS
    last = series[0].at(series[0].times[-1])
    when = in_run_units(time, last.units)
    is_usual = field is None and kind is None and not is_file
    kinds = [kind]
    if is_usual and last.dimensions == 3:
        kinds.append("column")
    if is_usual and last.dimensions > 1 and profile_of(last, "density").reference is not None:
        kinds.append("profile")
    if is_usual and series[0].vacuum:
        kinds.clear()

    field = field or "density"
    sheets = {
        each: Sheet(series, View(field, each, axis, width, range if each == kind else None, scale), when)
        for each in kinds
    }
    names = {"column": f"column_{field}", "profile": f"{field}_profile"}
    ending = ("" if axis == "z" else f"_along_{axis}") + ("" if len(series) == 1 else "_compared")
    figures = {names.get(str(each), field) + ending: sheet.figure() for each, sheet in sheets.items()}
    run = series[0].source
    if is_usual and len(series) == 1 and isinstance(run, Run) and "strain_plus" in run.history:
        figures |= _with_strain(sheets[kind], run)
    if is_usual and isinstance(run, Run) and is_dynamical(run):
        figures["lapse"] = lapse_sheet(run, series[0].spread(PANELS) if when is None else [when])

    paths = [target] if is_file else [target / f"{name}.png" for name in figures]
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    for path, figure in zip(paths, figures.values(), strict=True):
        figure.savefig(path, dpi=110, bbox_inches="tight")
    return paths


def _with_strain(sheet: Sheet, run: Run) -> dict[str, Figure]:
    strain = Figure((9, 3.5), layout="constrained")
    draw_strain(strain.subplots(), run)
    overview = Figure((sheet.size[0], sheet.size[1] + STRAIN_HEIGHT - 0.6), layout="constrained")
    grid = overview.add_gridspec(2, 1, height_ratios=[sheet.size[1] - 0.6, STRAIN_HEIGHT])
    sheet.draw(overview.add_subfigure(grid[0]))
    draw_strain(overview.add_subfigure(grid[1]).add_subplot(), run)
    return {"strain": strain, "overview": overview}
