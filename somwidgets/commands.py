"""What the commands do. Each takes its parsed options and returns a line to print."""

import csv
import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from somwidgets.analysis.clustering.methods import cluster
from somwidgets.automatic import describe_for, open_map, train_and_map
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM
from somwidgets.data.fields.results import along_rows
from somwidgets.data.request import Request
from somwidgets.export.reports.report import Report
from somwidgets.export.rows import write_csv
from somwidgets.io.atomic import atomic_write
from somwidgets.io.option_names import as_options
from somwidgets.io.tables.formats.fields import GEOTIFF, is_field_file, write_field
from somwidgets.widgets.explore import explore

_READING = ("sep", "decimal", "encoding", "header", "variable")
_TRAINING = (
    "shape",
    "lattice",
    "toroid",
    "metric",
    "scale",
    "epochs",
    "seed",
    "categorical",
    "feature_weights",
)
_MAP_ENDINGS = (".som", ".cod", ".cod.gz", ".wgt", ".wgt.gz", ".wts", ".wts.gz")


def _names(listed: str | None) -> list[str] | None:
    """Names between commas. One with a comma in it goes in double quotes."""
    return None if listed is None else next(csv.reader([listed], skipinitialspace=True), [])


def _announce(step: str) -> None:
    """Steps are named on a terminal. The long ones also bring a progress bar of their own."""
    if sys.stderr.isatty():
        print(f"{step} ...", file=sys.stderr)


def _output(options: Namespace, endings: tuple[str, ...] = ()) -> Path:
    """The file to write, checked before any time is spent."""
    target = Path(options.output).expanduser()
    inputs = [getattr(options, name, None) for name in ("data", "map", "clusters_from")]
    for source in (Path(name).expanduser() for name in inputs if name):
        if target.is_file() and source.exists() and target.samefile(source):
            raise ValueError(f"{target} is an input, and would be lost. Give -o another name.")
    if target.is_dir():
        raise ValueError(f"{target} is a folder. Give -o the name of a file.")
    if not target.absolute().parent.is_dir():
        raise ValueError(f"There is no folder {target.parent}. Make it, or give -o another place.")
    if endings and not target.name.lower().endswith(endings):
        raise ValueError(f"-o must end in {endings[0]}, unlike {target.name!r}.")
    return target


def _mapping(options: Namespace, path: str, som: SOM | None, labels: str | None) -> Mapping:
    training: dict[str, Any] = {name: getattr(options, name, None) for name in _TRAINING}
    training = {name: value for name, value in training.items() if value is not None}
    if som is not None and training:
        raise ValueError(
            f"--{next(iter(training)).replace('_', '-')} is for a new map. Leave out it or --map."
        )
    if "seed" in training:
        training["random_state"] = training.pop("seed")
    if training.get("scale") == "none":
        training["scale"] = None
    if training.get("categorical", "auto") != "auto":
        training["categorical"] = _names(training["categorical"])
    sheet = int(options.sheet) if (options.sheet or "").isdecimal() else options.sheet
    request = Request(
        labels=labels,
        features=_names(options.features),
        text=options.text,
        categorical=training.get("categorical"),
        sample_weight=options.sample_weight,
        row_shape=options.row_shape,
        sample_dims=_names(options.sample_dims),
        nodata=options.nodata,
        file_options={"sheet": sheet, "missing": _names(options.missing)}
        | {name: getattr(options, name) for name in _READING},
        file_labels=True,
    )
    if som is None:
        training |= {"row_shape": request.row_shape, "sample_dims": request.sample_dims}
    _announce(f"Reading {path}")
    data = describe_for(som, path, request)
    _announce("Training" if som is None else "Mapping")
    if remark := data.remark():
        # Standard output may be the file.
        print(as_options(remark), file=sys.stderr)
    return train_and_map(som, data, training)


def _summary(mapping: Mapping) -> str:
    rows, cols = mapping.som.grid_.shape
    return (
        f"{mapping.n_rows:,} rows on {rows}x{cols} units, quantisation error "
        f"{mapping.quantization_error:.3g}, topographic error {mapping.topographic_error:.1%}"
    )


def report(options: Namespace) -> str:
    target = _output(options, (".html", ".htm"))
    title = Path(options.data).name if options.title is None else options.title
    page = Report(title, columns=_names(options.columns))
    som = open_map(options.map) if options.map else None
    mapping = _mapping(options, options.data, som, options.labels)
    panels: dict[str, Any] = {"panels": _names(options.views)} if options.views else {}
    _announce("Computing the views")
    view = explore(mapping, **panels)
    try:
        page.summary(view).save(target)
    finally:
        view.close()
    return f"Wrote {target} ({target.stat().st_size / 1e6:.1f} MB): {_summary(mapping)}."


def train(options: Namespace) -> str:
    target = _output(options, _MAP_ENDINGS)
    mapping = _mapping(options, options.data, None, options.labels)
    mapping.som.save(target)
    return f"Wrote {target}: {_summary(mapping)}."


def map_rows(options: Namespace) -> str:
    target, som = _output(options), open_map(options.map)
    if target.name.lower().endswith((*_MAP_ENDINGS, ".xlsx", ".parquet", ".html", ".gz")):
        raise ValueError(f"The rows are written as CSV, so -o cannot be {target.name!r}.")
    if options.keep and is_field_file(target):
        raise ValueError("--keep is for CSV. Leave it out, or give -o a name that ends in .csv.")
    mapping = _mapping(options, options.data, som, options.labels)
    if mapping.n_rows > len(mapping):
        raise ValueError("DATA is too large for memory. In Python, use clustering.to_xarray().")
    copied = _copied(mapping, _names(options.keep) or [])
    _announce("Clustering")
    known = (
        _mapping(options, options.clusters_from, som, None) if options.clusters_from else mapping
    )
    clusters = cluster(known, options.clusters, options.k)
    found = clusters.samples if known is mapping else clusters.of_rows(mapping.samples)
    if is_field_file(target):
        _write_field(mapping, found, target)
    else:
        rows = mapping.to_frame().reset_index(drop=True)
        rows.insert(list(rows).index("error") + 1, "cluster", found)
        for at, (name, column) in enumerate(copied):
            while name in rows:
                name += " (data)"
            rows.insert(at, name, column.array)
        write_csv(rows, target)
    return f"Wrote {target}: {_summary(mapping)}, {clusters.k} cluster{'s' * (clusters.k != 1)}."


def _write_field(mapping: Mapping, clusters: np.ndarray, target: Path) -> None:
    samples = mapping.samples
    if target.suffix.lower() not in GEOTIFF:
        rows = mapping.to_xarray().merge(
            along_rows(samples, {"cluster": clusters}), compat="override"
        )
    elif samples.image_shape and samples.features.encoding.field:
        rows = along_rows(samples, {"cluster": clusters, "unit": mapping.bmu})
    else:
        raise ValueError("A GeoTIFF needs rows that are a raster's pixels. Write .nc or .csv.")
    write_field(rows, target)


def _copied(mapping: Mapping, names: list[str]) -> list[tuple[str, Any]]:
    """The rows' own names where they have some, and the named columns."""
    table = mapping.samples.table
    table = pd.DataFrame() if table is None else table
    for name in names:
        if name not in table.columns:
            raise ValueError(f"There is no column {name!r} to keep. {suggest(name, table.columns)}")
    index = table.index.to_flat_index()
    is_named = index.name is not None or not index.equals(pd.RangeIndex(len(index)))
    own = [(str(index.name or "name"), index)] if is_named else []
    return [*own, *((name, table[name]) for name in names)]


def _notebooks() -> Path:
    package = Path(__file__).parent
    # A wheel has them inside the package, and a checkout beside it.
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def examples(options: Namespace) -> str:
    source, folder = _notebooks(), Path(options.folder).expanduser()
    names = sorted(path.relative_to(source) for path in source.rglob("*") if path.is_file())
    names = [name for name in names if not any(part[0] in "._" for part in name.parts)]
    if not names:
        raise ValueError("This installation has no notebooks. Install somwidgets again.")
    new = [name for name in names if not os.path.lexists(folder / name)]
    for name in new:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(folder / name) as file:
            file.write((source / name).read_bytes())
    kept = f", and kept {len(names) - len(new)} that were there" if len(new) < len(names) else ""
    return f"Copied {len(new)} files to {folder}{kept}. Open them with: jupyter lab {folder}"
