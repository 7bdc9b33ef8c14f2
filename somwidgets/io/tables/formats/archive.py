"""A table inside a zip file."""

import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from somwidgets.io.messages import SHOWN_FOLDER, fault, reading
from somwidgets.io.unpack import ARCHIVE_BYTES, ZIP_MARK, format_suffix, open_zip

_TABLE = re.compile(
    r"\.(csv|tsv|tab|txt|dat|data|test|arff|json|jsonl|ndjson|xlsx?|xlsm|parquet|pq|np[yz]|mat"
    r"|vec|in|lrn)"
)
_DOCUMENT = re.compile(
    r"(.*[-_ .])?(read[-_ ]?me|licen[cs]e|copying|citation|changelog|description|codebook)"
    r"([-_ .].*)?\.txt|datapackage\.json",
    re.IGNORECASE,
)
# These hold the names and classes of a SOM program's data.
_COMPANIONS = (".tv", ".cls")
_MOST_NAMED = 20


def is_archive(path: Path, mark: bytes) -> bool:
    """Workbooks and some other formats are zip files too."""
    suffix = format_suffix(path)
    if mark != ZIP_MARK or suffix in (".xlsx", ".xlsm", ".npz", ".som", ".ods"):
        return suffix == ".zip" and not path.is_dir()
    with path.open("rb") as file, reading(path, "a zip file"), open_zip(path, file) as archive:
        return "[Content_Types].xml" not in archive.namelist()


@contextmanager
def unpacked_table(path: Path, variable: str | None) -> Iterator[tuple[Path, str | None]]:
    """The table as a temporary file, and ``variable`` unless it served to choose that file."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with path.open("rb") as file, reading(path, "a zip file"), open_zip(path, file) as archive:
            members = {
                PurePosixPath(member.filename.replace("\\", "/")): member
                for member in archive.infolist()
                if not member.is_dir()
            }
            chosen, variable = _choose(path, list(members), variable)
            for inner, member in members.items():
                if inner == chosen or _is_companion(inner, chosen):
                    _unpack(path, archive, member, folder / _file_name(inner))
        shown = SHOWN_FOLDER.set((folder, Path(f"{path}/{chosen.parent}")))
        size = ARCHIVE_BYTES.set(path.stat().st_size)
        try:
            yield folder / _file_name(chosen), variable
        finally:
            SHOWN_FOLDER.reset(shown)
            ARCHIVE_BYTES.reset(size)


def _choose(
    path: Path, files: list[PurePosixPath], variable: str | None
) -> tuple[PurePosixPath, str | None]:
    files = [file for file in files if file.name[:1] not in "." and "__MACOSX" not in file.parts]
    named = [file for file in files if str(file) == variable]
    named = named or [file for file in files if file.name == variable]
    if len(named) == 1:
        return named[0], None
    tables = [file for file in files if _TABLE.fullmatch(format_suffix(Path(file.name)))]
    tables = [file for file in tables if not _DOCUMENT.fullmatch(file.name)]
    if not tables and len(files) == 1 and not files[0].suffix:
        tables = files
    is_for_table = variable is None or not _TABLE.fullmatch(format_suffix(Path(variable)))
    if len(tables) == 1 and (is_for_table or tables[0].suffix == ".json"):
        return tables[0], variable
    names = [str(file) for file in tables or files]
    shown = ", ".join(map(repr, names[:_MOST_NAMED])) + (" …" if names[_MOST_NAMED:] else "")
    if not tables:
        problem = f"it holds no file that is named like a table{': ' if names else ''}{shown}"
        raise fault(path, None, f"{problem}. Unpack it, and pass the table inside.")
    problem = "it holds several tables" if variable is None else f"it holds no {variable!r}, but"
    raise fault(path, None, f"{problem}: {shown}. Choose one, as in variable={names[0]!r}.")


def _is_companion(file: PurePosixPath, table: PurePosixPath) -> bool:
    is_beside = file.parent == table.parent and file.name.split(".")[0] == table.name.split(".")[0]
    return is_beside and format_suffix(Path(file.name)) in _COMPANIONS


def _file_name(inner: PurePosixPath) -> str:
    """Without folders or a drive, so that the file cannot land outside the temporary folder."""
    return re.sub(r'[:*?"<>|\x00-\x1f]', "_", inner.name)


def _unpack(path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    if member.flag_bits & 1:
        raise fault(path, None, "it has a password. Unpack it, and pass the table inside.")
    with archive.open(member) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)
