"""Films of runs."""

import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from periastron._arrays import Array
from periastron._core import InputError, StorageError
from periastron._pictures.panels import Painter, View, draw_grid, grid_size
from periastron._pictures.series import Series, Subject, all_series, sample, side_by_side
from periastron._pictures.spacetime import lapse_frames

SNAPSHOTS_FOR_SCALE = 24


def frames(series: list[Series], view: View, times: Array) -> Iterator[Image.Image]:
    """The view, the colour scale and the places of the axes are the same in all."""
    if (run := series[0].vacuum) and len(series) == 1 and view == View():
        yield from lapse_frames(run, times)
        return
    painter = Painter(view, lambda: sample(series, SNAPSHOTS_FOR_SCALE))
    columns = len(series) if len(series) <= 3 else (len(series) + 1) // 2
    size = grid_size(painter, len(series), columns, 5.6 if len(series) == 1 else 4)
    figure = Figure((round(size[0] * 5) / 5, round(size[1] * 5) / 5), dpi=100, layout=painter.layout)  # even, for H.264
    canvas = FigureCanvasAgg(figure)
    draw_grid(figure, painter, side_by_side(series, times[-1]), columns, pixels=16)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for time in times:
        for axes, (title, snapshot) in zip(figure.axes, side_by_side(series, time), strict=False):
            labels = {"xlabel": axes.get_xlabel(), "ylabel": axes.get_ylabel()}
            for artist in [*axes.images, *axes.lines]:
                artist.remove()
            painter.draw(axes, snapshot, pixels=560)
            axes.set(**labels)
            axes.set_title(title, fontsize="medium")
        canvas.draw()  # type: ignore[no-untyped-call]
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")  # type: ignore[no-untyped-call]


def movie(
    subjects: Subject | Sequence[Subject],
    *,
    field: str = "density",
    kind: str | None = None,
    axis: str = "z",
    width: float | str | None = None,
    range: tuple[float, float] | None = None,
    scale: str | None = None,
    fps: float = 10,
    out: str | PathLike[str] | None = None,
) -> Path:
    """Makes a film with one frame for each snapshot of the first run, and returns its file.

    `out` ends in .mp4, which needs ffmpeg, or in .gif. By default it is in the run's `pictures`, and a GIF only if
    there is no ffmpeg. The other arguments are those of `plot`.
    """
    series = all_series(subjects)
    view = View(field, kind, axis, width, range, scale)
    ffmpeg = shutil.which("ffmpeg")
    path = series[0].folder / "pictures" / f"{field}.{'mp4' if ffmpeg else 'gif'}" if out is None else Path(out)
    is_gif = path.suffix.lower() == ".gif"
    if not is_gif and path.suffix.lower() != ".mp4":
        raise InputError(f"{path} names no format of film; end it in .mp4 or .gif")
    if not is_gif and not ffmpeg:
        raise InputError(f"{path} needs ffmpeg; install it, or end the name in .gif")
    if not 0 < fps <= 100:
        raise InputError("the frames a second must be above 0 and at most 100")
    if out is None and not ffmpeg:
        print("note: there is no ffmpeg, so the film is a GIF", file=sys.stderr)

    images = frames(series, view, series[0].times)
    first = next(images)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    try:
        if is_gif:
            # The first frame has the whole colour bar, so its palette serves all, and no colour flickers.
            palette = first.quantize()
            paletted = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in chain([first], images))
            next(paletted).save(partial, "GIF", save_all=True, append_images=paletted, duration=1000 / fps, loop=0)
        else:
            _encode(first, images, fps, partial)
        return partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _encode(first: Image.Image, others: Iterator[Image.Image], fps: float, path: Path) -> None:
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*first.size), "-r", str(fps), "-i", "-"]
    film = ["-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p", "-crf", "18", "-f", "mp4", f"file:{path}"]
    with subprocess.Popen(
        ["ffmpeg", "-y", "-loglevel", "error", *source, *film], stdin=subprocess.PIPE, bufsize=0
    ) as encoder:
        assert encoder.stdin is not None
        # If ffmpeg ends early it has said why, and its status is reported below.
        with suppress(BrokenPipeError):
            for image in chain([first], others):
                encoder.stdin.write(image.tobytes())
    if encoder.returncode != 0:
        raise StorageError(f"ffmpeg could not write {path}; a name that ends in .gif needs no ffmpeg")
