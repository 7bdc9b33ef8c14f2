"""NumPy's array format, read without pickle and without trusting its header."""

import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from somwidgets.io.messages import fault


def checked_shape(path: Path, file: IO[bytes], size: int) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type in a header, once it is sure that ``size`` bytes hold that much."""
    is_first_version = npy_format.read_magic(file) == (1, 0)
    read = (
        npy_format.read_array_header_1_0 if is_first_version else npy_format.read_array_header_2_0
    )
    shape, _, dtype = read(file)
    claimed, held = math.prod(shape) * max(dtype.itemsize, 1), size - file.tell()
    if claimed > held and not dtype.hasobject:
        raise fault(
            path,
            None,
            f"the header claims an array of shape {shape}, but only {held:,} bytes follow. "
            "The file is cut short or corrupt: copy or save it again.",
        )
    return shape, dtype


def refuse_objects(path: Path, dtype: np.dtype) -> None:
    if dtype.hasobject:
        raise fault(
            path,
            None,
            "it holds pickled Python objects, and loading those could run code. Save an array "
            "of numbers, as in array.astype(float).",
        )


def member_shape(
    path: Path, archive: zipfile.ZipFile, name: str
) -> tuple[tuple[int, ...], np.dtype]:
    with archive.open(f"{name}.npy") as file:
        return checked_shape(path, file, archive.getinfo(f"{name}.npy").file_size)


def read_member(path: Path, archive: zipfile.ZipFile, name: str) -> np.ndarray:
    refuse_objects(path, member_shape(path, archive, name)[1])
    with archive.open(f"{name}.npy") as file:
        array = npy_format.read_array(file, allow_pickle=False)
        # zipfile compares the checksum only on reaching the end.
        if file.read(1):
            raise ValueError(f"{name}.npy is longer than its header says")
    return array
