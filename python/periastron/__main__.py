"""The commands that `periastron` hands on to Python."""

import argparse
import os
import sys

from periastron import InputError, movie, plot, report
from periastron._pictures.panels import KINDS, SCALES

BAD_INPUT = 2
STORAGE_FAILED = 4
INTERRUPTED = 130


def parser() -> argparse.ArgumentParser:
    """The options are named as the functions' arguments are."""
    whole = argparse.ArgumentParser(prog="periastron")
    commands = whole.add_subparsers(dest="command", required=True)
    plotting = commands.add_parser("plot", description="Draw a run over time, or several side by side.")
    filming = commands.add_parser("movie", description="Make a film of a run, or of several side by side.")
    reporting = commands.add_parser("report", description="Write one HTML page about a run, which may still be going.")
    for command in (plotting, filming):
        command.add_argument("subjects", metavar="DIR", nargs="+", help="a run's folder, or a file of particles")
        command.add_argument(
            "--field", default=argparse.SUPPRESS, help="such as pressure or velocity_x; by default density"
        )
        command.add_argument("--kind", choices=KINDS)
        command.add_argument("--axis", choices="xyz", default="z", help="the line of sight")
        command.add_argument("--width", help='of the view, such as "80 km"')
        command.add_argument("--range", nargs=2, type=float, metavar=("LOW", "HIGH"), help="in the units of the label")
        command.add_argument("--scale", choices=SCALES)
    plotting.add_argument("--time", help='only the snapshot nearest to a time, such as "5 ms"')
    plotting.add_argument("--out", help="a folder, by default DIR/pictures, or a .png, .pdf, .svg or .jpg file")
    filming.add_argument("--fps", type=float, default=10, help="frames a second")
    filming.add_argument("--out", help="an .mp4 or .gif file; by default in DIR/pictures")
    reporting.add_argument("run", metavar="DIR", help="the run's folder")
    reporting.add_argument("--out", help="the page; by default DIR/report.html")
    return whole


def main() -> int:
    arguments = vars(parser().parse_args())
    command = arguments.pop("command")
    try:
        paths = plot(**arguments) if command == "plot" else [(movie if command == "movie" else report)(**arguments)]
        sys.stdout.buffer.writelines(os.fsencode(path) + b"\n" for path in paths)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else STORAGE_FAILED
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


if __name__ == "__main__":
    sys.exit(main())
