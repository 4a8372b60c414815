"""The commands that `periastron` hands on to Python."""

import argparse
import sys
from pathlib import Path

from periastron import InputError, plot

BAD_INPUT = 2
STORAGE_FAILED = 4


def main() -> int:
    parser = argparse.ArgumentParser(prog="periastron")
    commands = parser.add_subparsers(dest="command", required=True)
    plotting = commands.add_parser("plot", description="Draw a run's density and strain as PNG files.")
    plotting.add_argument("folder", metavar="DIR", type=Path, help="the run's folder")
    plotting.add_argument("--out", type=Path, help="where the pictures go; by default DIR/pictures")
    arguments = parser.parse_args()
    try:
        for picture in plot(arguments.folder, out=arguments.out):
            print(picture)
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else STORAGE_FAILED
    return 0


if __name__ == "__main__":
    sys.exit(main())
