"""A file's bytes, unpacked within limits."""

import gzip
import zipfile
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from somwidgets import limits
from somwidgets.io.messages import fault, reading

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_CHUNK = 1 << 20
#: While a file from an archive is read: the archive's size. Packing twice must not lift the limit.
ARCHIVE_BYTES: ContextVar[int | None] = ContextVar("archive_bytes", default=None)


def format_suffix(path: Path) -> str:
    """The extension in lower case, looking past ``.gz``."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def check_unpacked(path: Path, unpacked: int, packed: int) -> None:
    packed = min(packed, ARCHIVE_BYTES.get() or packed)
    if unpacked > max(limits.FREE_UNPACKED_BYTES, limits.MAX_UNPACK_RATIO * packed):
        raise fault(
            path,
            None,
            f"it unpacks to more than {limits.FREE_UNPACKED_BYTES >> 20} MB and more than "
            f"{limits.MAX_UNPACK_RATIO} times its size, which is past the limit. If you trust it, "
            "unpack it or save it without compression.",
        )


def check_padding(path: Path, cells: int, size: int) -> None:
    """Refuse a table that is nearly all gaps: a small file could ask for any amount of memory."""
    if cells > max(limits.FREE_TABLE_CELLS, limits.MAX_CELLS_PER_BYTE * size):
        raise fault(
            path,
            None,
            f"its {size:,} bytes would make a table of {cells:,} cells, which is past the limit. "
            "Remove empty rows and columns, or save it as plain CSV or a sparse .npz file.",
        )


def read_bytes(path: Path) -> bytes:
    """The content of a file, plain or gzipped."""
    with path.open("rb") as file:
        if not file.peek(2).startswith(_GZIP_MARK):
            return file.read()
        chunks, size = [], 0
        with reading(path, "a gzip file"), gzip.GzipFile(fileobj=file) as stream:
            while chunk := stream.read(_CHUNK):
                chunks.append(chunk)
                size += len(chunk)
                # Against the bytes read so far, so that a large bomb stops as early as a small one.
                check_unpacked(path, size, file.tell())
        return b"".join(chunks)


def open_zip(path: Path, file: BinaryIO) -> zipfile.ZipFile:
    """An archive whose members are safe to read: zipfile stops at each one's declared size."""
    size = file.seek(0, 2)
    archive = zipfile.ZipFile(file)
    members = archive.infolist()
    check_unpacked(path, sum(member.file_size for member in members), size)
    # The other methods unpack a whole block at once, however large it turns out to be.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise fault(path, None, "it uses an unusual compression. Save it again with the usual one.")
    return archive


def find_beside(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with another extension, perhaps gzipped."""
    stem = Path(path.stem if path.suffix.lower() == ".gz" else path.name).stem
    endings = (suffix, suffix.upper(), suffix + ".gz")
    return next(filter(Path.is_file, (path.with_name(stem + end) for end in endings)), None)
