"""The command ``somwidgets``: its arguments and its messages. commands.py does the work."""

import argparse
import csv
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from somwidgets import __version__
from somwidgets.analysis.clustering.method_names import METHODS
from somwidgets.io.option_names import as_options
from somwidgets.progress import say
from somwidgets.widgets.panels import PRESETS

_SCALES = ("standard", "range", "log", "rank", "none")
_EXAMPLES = """examples:
  somwidgets report penguins.csv --labels species -o penguins.html
  somwidgets report posts.jsonl --text body --views sky -o posts.html
  somwidgets train penguins.csv --labels species --shape 12x16 -o penguins.som
  somwidgets map penguins.som new.csv -o rows.csv
  somwidgets train scene.tif -o scene.som
  somwidgets map scene.som scene.tif -k 6 -o clusters.tif
  somwidgets examples notebooks

Run somwidgets COMMAND --help for a command's options."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"somwidgets: error: {_one_line(message)}. See {self.prog} --help.\n")


def _shape(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*(\d+)\s*[x×,]\s*(\d+)\s*", text, re.IGNORECASE)):
        raise argparse.ArgumentTypeError(f"{text!r} is not rows and columns, such as 20x30")
    return int(found[1]), int(found[2])


def _row_shape(text: str) -> tuple[int, ...]:
    sides = [side.strip() for side in re.split("[x×,]", text.lower())]
    if not all(side.isdecimal() for side in sides):
        raise argparse.ArgumentTypeError(f"{text!r} is not a shape, such as 24, 8x8 or 32x32x3")
    return tuple(map(int, sides))


def _header(text: str) -> bool | int | str:
    words: dict[str, bool | str] = {"true": True, "yes": True, "false": False, "no": False}
    if text.isdecimal():
        return int(text)
    if text.lower() not in (*words, "auto"):
        raise argparse.ArgumentTypeError(f"{text!r} is not true, false, auto or a count of lines")
    return words.get(text.lower(), "auto")


def _pairs(text: str, example: str) -> dict[str, str]:
    parts = [part.rpartition("=") for part in next(csv.reader([text], skipinitialspace=True), [])]
    if not parts or not all(name for name, _, _ in parts):
        raise argparse.ArgumentTypeError(f"{text!r} is not like {example}")
    return {name: value.strip() for name, _, value in parts}


def _scale(text: str) -> str | dict[str, str | None]:
    if text in _SCALES:
        return text
    example = f"one of {', '.join(_SCALES)}, or mass=log,age=rank"
    kinds = _pairs(text, example)
    if not set(kinds.values()) <= set(_SCALES):
        raise argparse.ArgumentTypeError(f"{text!r} is not like {example}")
    return {name: None if kind == "none" else kind for name, kind in kinds.items()}


def _weights(text: str) -> str | dict[str, float]:
    if text == "area":
        return text
    try:
        return {name: float(value) for name, value in _pairs(text, "mass=2,age=0.5").items()}
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like mass=2,age=0.5") from None


def _add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        help="CSV, Excel, Parquet, JSON, ARFF, zip, .npy, .npz, .mat, netCDF, GeoTIFF, SOM_PAK, "
        "SOMLib or ESOM data",
    )
    add = parser.add_argument_group("columns").add_argument
    add("--labels", metavar="COLUMN", help="the classes, which are shown but not trained on")
    add("--text", metavar="COLUMN", help="texts; the map is of their words unless --features")
    add("--features", metavar="A,B", help="the columns to train on (default: the measurements)")
    # Short forms that scripts may use, and that newer flags would make ambiguous.
    add(*("--features"[:end] for end in range(3, 10)), dest="features", help=argparse.SUPPRESS)
    add("--sample-weight", metavar="COLUMN", help="how much each row counts")
    add("--nodata", metavar="NUMBER", type=float, help="a value that stands for missing")
    add(*("--sample-"[:end] for end in range(4, 10)), dest="sample_weight", help=argparse.SUPPRESS)
    add = parser.add_argument_group("pictures and fields").add_argument
    add("--row-shape", metavar="8x8", type=_row_shape, help="each row is a picture, or a curve")
    add(
        "--sample-dims", metavar="A,B", help="those that number the rows (default: time, or pixels)"
    )
    add = parser.add_argument_group("reading, where a message asks for it").add_argument
    add("--sep", metavar="CHARACTER", help="between values, such as ';' or tab")
    add("--decimal", metavar="MARK", choices=(".", ","), help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--header", type=_header, default="auto", help="true, false, or the lines above the names")
    add("--sheet", help="a workbook's sheet, by name or by number from 0")
    add(
        "--variable",
        metavar="NAME",
        help="which array, netCDF variable, JSON list or file in a zip",
    )
    add("--missing", metavar="A,B", help="more words that mean no value, such as '***'")


def _add_training(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("training").add_argument
    add("--shape", metavar="ROWSxCOLS", type=_shape, help="default: about 5 sqrt(rows) units")
    add("--lattice", choices=("rect", "hex"), help="default: rect")
    add("--toroid", action="store_true", default=None, help="join opposite edges")
    add("--metric", choices=("euclidean", "cosine"), help="default: cosine for texts")
    add(
        "--scale",
        metavar="KIND",
        type=_scale,
        help=f"{', '.join(_SCALES)}, or by column: a=log,b=rank (default: standard for tables)",
    )
    add("--categorical", metavar="A,B", help="columns to train on as categories, or auto for all")
    add("--feature-weights", metavar="A=2,B=0.5", type=_weights, help="or area, for a field")
    add("--epochs", metavar="N", type=int, help="default: 20")
    add("--seed", metavar="N", type=int, help="one seed gives one map (default: 0)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="somwidgets",
        description="Train self-organising maps, and show what they have learned.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"somwidgets {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: str, summary: str, output: str = "") -> argparse.ArgumentParser:
        one = choices.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        one.set_defaults(run=run)
        if output:
            one.add_argument("-o", "--output", metavar=output, required=True, help="file to write")
        return one

    report = command("report", "report", "write an interactive offline report", "OUT.html")
    _add_data(report)
    _add_training(report)
    add = report.add_argument_group("the report").add_argument
    add("--map", "--som", metavar="MAP", help="use this map (.som, .cod, .wgt, .wts) as it is")
    add("--title", help="default: the name of DATA")
    add("--views", metavar="A,B", help=f"the panels, from {', '.join(PRESETS)}")
    add("--columns", metavar="A,B", help="embed only these columns (default: all that fit)")
    add("--c", dest="columns", help=argparse.SUPPRESS)
    add("--no-columns", dest="columns", action="store_const", const="", help="embed no values")

    train = command("train", "train", "train a map and save it", "MAP.som")
    _add_data(train)
    _add_training(train)
    train.add_argument("--m", dest="metric", help=argparse.SUPPRESS)

    place = command(
        "map", "map_rows", "write each row's unit, position, error and cluster", "ROWS.csv"
    )
    place.add_argument("map", metavar="MAP", help="a .som, .cod, .wgt or .wts file")
    _add_data(place)
    add = place.add_argument_group("the rows").add_argument
    add("--clusters", choices=METHODS, default="conn", help="the method (default: conn)")
    add("-k", type=int, metavar="N", help="the number of clusters (default: the method chooses)")
    add("--clusters-from", metavar="FILE", help="find the clusters in these rows, not in DATA")
    add("--keep", metavar="A,B", help="columns of DATA to copy, such as an id")

    examples = command("examples", "examples", "copy out the example notebooks")
    examples.add_argument("folder", metavar="DIR", help="files that are there already are kept")
    return parser


def _one_line(message: object) -> str:
    """Without line breaks, or the codes that a file's text could send to a terminal."""
    return "".join(c if c.isprintable() else "?" for c in " ".join(str(message).split()))


def _say(kind: str, message: object) -> None:
    print(f"somwidgets: {kind}: {as_options(_one_line(message))}", file=sys.stderr)


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}."
    if isinstance(error, MemoryError):
        return "There is not enough memory. Try a smaller --shape, or fewer rows."
    return str(error) if isinstance(error, ValueError | OSError) else repr(error)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if "--nodata" in words[:-1]:
        # argparse would take a value such as -3.4e38 for an option.
        at = words.index("--nodata")
        words[at : at + 2] = ["=".join(words[at : at + 2])]
    options = _parser().parse_args(words)
    try:
        # Only now, since it takes seconds, which --help and a mistyped option should not.
        from somwidgets import commands

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            summary = getattr(commands, options.run)(options)
        # A pipe that was given as -o must get nothing but the file.
        is_piped = "output" in options and not Path(options.output).expanduser().is_file()
        say(summary, sys.stderr if is_piped else sys.stdout)
    except BrokenPipeError:
        return 141
    except KeyboardInterrupt:
        _say("error", "Interrupted.")
        return 130
    except Exception as error:
        _say("error", _explained(error))
        return 1
    return 0
