"""Arrays in .npy, .npz and .mat files."""

import inspect
import math
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import suggest
from somwidgets.io import npy
from somwidgets.io.messages import fault, placed, reading, warn
from somwidgets.io.som_tools.vectors import vector_table
from somwidgets.io.tables.records import check_width
from somwidgets.io.unpack import check_unpacked, open_zip
from somwidgets.limits import MAX_DENSE_VALUES

# A larger .npy file is mapped into memory, not read.
_MAPPED_BYTES = 1 << 29
_MATLAB_BYTES = {"double": 8, "single": 4, "logical": 1, "sparse": 0}
_MATLAB_BYTES |= {f"{sign}int{8 * size}": size for sign in ("", "u") for size in (1, 2, 4, 8)}


def read_npy(path: Path) -> np.ndarray:
    size = path.stat().st_size
    with path.open("rb") as file, reading(path, "a NumPy array"):
        npy.refuse_objects(path, npy.checked_shape(path, file, size)[1])
        array = np.load(path, mmap_mode="c" if size > _MAPPED_BYTES else None, allow_pickle=False)
    return _checked(path, array)


def read_npz(path: Path, variable: str | None) -> Any:
    with path.open("rb") as file, reading(path, "a NumPy archive"), open_zip(path, file) as archive:
        names = [name[:-4] for name in archive.namelist() if name.endswith(".npy")]
        headers = {name: npy.member_shape(path, archive, name) for name in names}
        if {"format", "shape", "data"} <= set(names):
            return _checked(path, _sparse(path, archive))
        shapes = {name: shape for name, (shape, dtype) in headers.items() if dtype.kind not in "SU"}
        return _checked(path, npy.read_member(path, archive, _choose(path, shapes, variable)))


def _sparse(path: Path, archive: zipfile.ZipFile) -> sparse.csr_array:
    # Converting takes memory for every row, stored or not.
    check_unpacked(path, int(npy.read_member(path, archive, "shape")[0]), path.stat().st_size)
    return _as_csr(sparse.load_npz(path))


def _as_csr(matrix: Any) -> sparse.csr_array:
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return sparse.csr_array(matrix)


def read_mat(path: Path, variable: str | None) -> Any:
    from scipy.io import loadmat, matlab, whosmat

    with path.open("rb") as file, reading(path, "a Matlab file"):
        if matlab.matfile_version(file)[0] > 1:
            advice = "Save it again with save(name, '-v7')."
            raise fault(path, None, f"Matlab's format 7.3 (HDF5) is not supported. {advice}")
        listed = [entry for entry in whosmat(file) if entry[2] in _MATLAB_BYTES]
        name = _choose(path, {name: shape for name, shape, _ in listed}, variable)
        shape, kind = next(entry[1:] for entry in listed if entry[0] == name)
        size = max(math.prod(shape) * _MATLAB_BYTES[kind], *shape)
        check_unpacked(path, size, path.stat().st_size)
        # SciPy 1.18 warns unless it is told the sparse type, which 1.14 cannot be told.
        takes_type = "spmatrix" in inspect.signature(loadmat).parameters
        options = {"spmatrix": False} if takes_type else {}
        found = loadmat(file, variable_names=[name], **options)[name]
        return _checked(path, _as_csr(found) if sparse.issparse(found) else found)


def _choose(path: Path, shapes: dict[str, tuple[int, ...]], variable: str | None) -> str:
    """The array that was asked for, or the only one of the most dimensions."""
    if variable is not None:
        if variable not in shapes:
            advice = suggest(variable, shapes)
            raise fault(path, None, f"there is no array of numbers named {variable!r}. {advice}")
        return variable
    if not shapes:
        raise fault(path, None, "it holds no array of numbers. Save one, outside any structure.")
    ranks = {name: sum(side > 1 for side in shape) for name, shape in shapes.items()}
    chosen, *rivals = (name for name, rank in ranks.items() if rank == max(ranks.values()))
    listed = ", ".join(f"{name!r} {shape}" for name, shape in list(shapes.items())[:12])
    if rivals:
        advice = f"Choose one, as in variable={chosen!r}."
        raise fault(path, None, f"it holds several arrays: {listed}. {advice}")
    if len(shapes) > 1:
        warn(
            placed(path, None, f"of {listed}, {chosen!r} was read. Choose another with variable=.")
        )
    return chosen


def _checked(path: Path, array: Any) -> Any:
    is_table = array.dtype.names is not None and array.ndim == 1
    if not is_table and array.dtype.kind not in "biuf":
        raise fault(path, None, f"the array holds {array.dtype}. Save real numbers.")
    if not 1 <= array.ndim <= 4 or 0 in array.shape:
        advice = "Save (rows, features) or an image (height, width, bands)."
        raise fault(path, None, f"the array has the shape {array.shape}. {advice}")
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def as_frame(path: Path, array: Any) -> pd.DataFrame:
    """An image gives one row a pixel, under the index (row, col)."""
    if array.dtype.names:
        with reading(path, "a table of plain columns"):
            return pd.DataFrame(array)
    if array.ndim == 4:
        advice = f"If it holds pictures, pass its path to explore with row_shape={array.shape[1:]}."
        raise fault(path, None, f"the array has the shape {array.shape}. {advice}")
    check_width(path, None, array.shape[-1] if array.ndim > 1 else 1)
    if sparse.issparse(array):
        if math.prod(array.shape) > MAX_DENSE_VALUES:
            problem = f"a frame of {array.shape} is past the limit of {MAX_DENSE_VALUES:,} values"
            raise fault(path, None, f"{problem}. Pass the path to explore, which keeps it sparse.")
        array = array.toarray()
    if array.ndim < 3:
        return vector_table(array.reshape(len(array), -1))
    height, width, bands = array.shape
    table = vector_table(array.reshape(-1, bands), (f"band {band}" for band in range(bands)))
    table.index = pd.MultiIndex.from_product([range(height), range(width)], names=["row", "col"])
    return table
