"""Reading data from a file of any supported format."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import check_choice
from somwidgets.io.messages import fault, listed, placed, quoted, reading, warn
from somwidgets.io.som_tools import esom, somlib, sompak
from somwidgets.io.tables import delimited
from somwidgets.io.tables.delimited import Dialect
from somwidgets.io.tables.formats import archive, arff, arrays, fields, jsonlines, workbook, xls
from somwidgets.io.tables.missing import Missing, missing_words, without_missing
from somwidgets.io.tables.records import SPACES
from somwidgets.io.tables.strays import STRAY_LINES
from somwidgets.io.tables.tidy import note_codes
from somwidgets.io.text import read_text
from somwidgets.io.unpack import ZIP_MARK, check_unpacked, format_suffix

_REFUSED = {
    ".som": "this is a map, not data. Open it with load.",
    ".wgt": "this is a map, not data. Open it with load.",
    ".wts": "this is a map, not data. Open it with load.",
    ".pkl": "a pickle can run code when it is loaded. Save the table as CSV or Parquet.",
    ".pickle": "a pickle can run code when it is loaded. Save the table as CSV or Parquet.",
    ".ods": "OpenDocument is not supported. Save the table as xlsx or CSV.",
} | dict.fromkeys(
    fields.NETCDF + fields.GEOTIFF,
    "this holds fields, not a table. Pass its path to explore or SOM.fit, or open it with xarray.",
)
_NO_TABLE = "this is not a table. Name its missing value with nodata=."
_JSON_START = re.compile(rb'\s*(\[\s*)?\{\s*"')


def read_data(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | int | str | None = "auto",
    sheet: str | int | None = None,
    variable: str | None = None,
    missing: Missing = None,
) -> pd.DataFrame:
    """Read a table as people save it.

    It reads CSV, TSV, space-separated text, JSON, ARFF and the data files of SOM_PAK, SOMLib and
    ESOM, all perhaps gzipped, and xlsx, xls, Parquet, .npy, .npz and .mat, or a zip file with one
    of these. The options are needed only where a message asks for them.

    Parameters
    ----------
    path : str or path
        The file.
    sep : str, optional
        The character between values; " " stands for any run of spaces and tabs.
    decimal : "." or ",", optional
        The decimal mark. The other one then separates thousands.
    encoding : str, optional
        Such as "cp1252".
    header : "auto", bool or int
        Whether a row names the columns, or the number of lines above that row. Columns without
        a name are called x0, x1 …
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 0.
    variable : str, optional
        Which of several to read: an array in an .npz or .mat file, a list of records in a JSON
        object, or a file in a zip.
    missing : list of str or numbers, optional
        More words that mean "no value", in any column, such as ``["***", -999]``.

    Returns
    -------
    DataFrame
        From a SOM format: the rows' names as the index, and classes in a categorical "label".
        From an image: one row a pixel.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or past a limit. It names the line and the cure.
    """
    file, missing = Path(path).expanduser(), missing_words(missing)
    found = _read(file, sep, decimal, encoding, header, sheet, variable, missing)
    table = found if isinstance(found, pd.DataFrame) else _array_table(file, found, missing)
    _warn_of_strays(file, table.attrs.get(STRAY_LINES, {}))
    return table


def _warn_of_strays(path: Path, strays: dict[str, tuple[str, int]]) -> None:
    if not strays:
        return
    (name, (text, line)), *others = strays.items()
    problem = (
        f"column {name!r} holds numbers, but also the text {quoted(text)}, so it is read as text"
    )
    if others:
        words = listed(dict.fromkeys(word for _, (word, _) in others))
        problem += f". The same goes for {listed(other for other, _ in others)}, with {words}"
    advice = "Replace that with a number or, if it stands for no value, name it with missing=."
    warn(placed(path, line, f"{problem}. {advice}"))


def _array_table(path: Path, array: Any, missing: frozenset[str]) -> pd.DataFrame:
    return without_missing(arrays.as_frame(path, array), missing)


def read_input(path: str | os.PathLike[str], *, missing: Missing = None, **options: Any) -> Any:
    """As :func:`read_data`, but images, sparse matrices and fields stay what they are.

    It gives no warning of stray words: ``choose_features`` does, if it leaves their column out.
    """
    file, missing = Path(path).expanduser(), missing_words(missing)
    if fields.is_field_file(file):
        if missing:
            raise fault(file, None, _NO_TABLE)
        return fields.open_field(file, options.get("variable"))
    found = _read(file, missing=missing, **options)
    if isinstance(found, pd.DataFrame):
        return found
    if not (sparse.issparse(found) or np.ndim(found) >= 3):
        return _array_table(file, found, missing)
    if missing:
        raise fault(file, None, _NO_TABLE)
    return found


def _read(
    path: Path,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | int | str | None = "auto",
    sheet: str | int | None = None,
    variable: str | None = None,
    missing: frozenset[str] = frozenset(),
) -> Any:
    dialect = _dialect(sep, decimal, header, missing)
    if archive.is_archive(path, _first_bytes(path)):
        with archive.unpacked_table(path, variable) as (inner, variable):
            found = _read_format(inner, dialect, encoding, sheet, variable)
    else:
        found = _read_format(path, dialect, encoding, sheet, variable)
    return without_missing(found, dialect.missing) if isinstance(found, pd.DataFrame) else found


def _read_format(
    path: Path,
    dialect: Dialect,
    encoding: str | None,
    sheet: str | int | None,
    variable: str | None,
) -> Any:
    suffix = format_suffix(path)
    if suffix in _REFUSED:
        raise fault(path, None, _REFUSED[suffix])
    if path.is_dir() and suffix != ".parquet":
        raise fault(path, None, "this is a folder. Pass one file in it.")
    if suffix in (".parquet", ".pq"):
        return _read_parquet(path)
    if suffix == ".npy":
        return arrays.read_npy(path)
    if suffix == ".npz":
        return arrays.read_npz(path, variable)
    if suffix == ".mat":
        return arrays.read_mat(path, variable)
    mark = _first_bytes(path)
    if xls.is_xls(suffix, mark):
        return xls.read_table(path, sheet, dialect)
    if mark == ZIP_MARK or suffix in (".xlsx", ".xlsm"):
        return workbook.read_table(path, sheet, dialect)
    return _read_text_table(path, encoding, dialect, variable)


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        return b""  # Looking into a pipe would use its first bytes up.
    with path.open("rb") as file:
        return file.read(4)


def _dialect(
    sep: str | None, decimal: str | None, header: bool | int | str | None, missing: frozenset[str]
) -> Dialect:
    check_choice("decimal", decimal, (None, ".", ","))
    if not (header in (None, "auto") or (isinstance(header, int) and header >= 0)):
        raise ValueError(f"header must be 'auto', True, False or a count of lines, not {header!r}.")
    if sep is not None:
        sep = {r"\t": "\t", "tab": "\t", r"\s+": SPACES}.get(sep, sep)
        if len(sep) != 1 or not sep.isascii() or sep in '"\r\n\0':
            raise ValueError(f"sep must be one character, such as ';', not {sep!r}.")
    return Dialect(sep, decimal, header, missing)


def _read_text_table(
    path: Path, encoding: str | None, dialect: Dialect, variable: str | None
) -> pd.DataFrame:
    data, suffix = read_text(path, encoding), format_suffix(path)
    if suffix == ".xls" and data[:1024].lstrip().startswith(b"<"):
        problem = "this is a web page or XML under the name of a workbook"
        raise fault(path, None, f"{problem}. Open it in a spreadsheet, and save it as xlsx or CSV.")
    if suffix == ".vec" or (
        suffix in (".in", ".dat", ".data", ".txt", "") and somlib.is_somlib(data)
    ):
        return somlib.read_table(path, data, encoding, dialect.missing)
    if suffix == ".lrn":
        return esom.read_table(path, data, encoding, dialect.missing)
    if suffix == ".arff" or arff.is_arff(data):
        return arff.read_table(path, data, dialect.missing)
    if suffix in (".jsonl", ".ndjson", ".json") or _JSON_START.match(data):
        return jsonlines.read_table(path, data, dialect, variable)
    if suffix in (".dat", ".data", ".cod", ".vis", ".txt", "") and dialect.sep is None:
        if sompak.is_sompak(data):
            return sompak.read_table(path, data, dialect.missing)
        if dialect.header == "auto" and (
            found := sompak.implied_dimension(path, data, dialect.missing)
        ):
            return sompak.read_table(path, data, dialect.missing, found)
    return delimited.read_table(path, data, dialect)


def _read_parquet(path: Path) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise fault(path, None, "reading Parquet needs pyarrow. Run: pip install pyarrow") from None
    # An absolute path, so that pyarrow never takes it for the address of a server.
    local = path.resolve(strict=True)
    with reading(path, "a Parquet file"):
        for part in [local] if local.is_file() else local.rglob("*.parquet"):
            meta = parquet.read_metadata(part)
            groups = sum(meta.row_group(at).total_byte_size for at in range(meta.num_row_groups))
            check_unpacked(path, max(meta.num_rows * meta.num_columns, groups), part.stat().st_size)
        return note_codes(parquet.read_table(local).to_pandas())
