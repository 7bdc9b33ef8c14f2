"""Loading and saving a map, in the format of the file's extension."""

import gzip
import os
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from somwidgets.core.prediction.estimators import Predictor
from somwidgets.core.som import SOM
from somwidgets.io.atomic import atomic_write
from somwidgets.io.maps import somfile
from somwidgets.io.messages import fault, placed, warn
from somwidgets.io.som_tools import esom, somlib, sompak
from somwidgets.io.som_tools.vectors import ForeignMap
from somwidgets.io.text import read_text
from somwidgets.io.unpack import format_suffix

_FOREIGN = {".cod": sompak, ".wgt": somlib, ".wts": esom}


def _suffix(path: Path) -> str:
    suffix = format_suffix(path)
    if suffix not in _FOREIGN and path.suffix.lower() != ".som":
        raise fault(
            path,
            None,
            "a map's file must end in .som, .cod, .wgt, .wgt.gz or .wts. For data use read_data.",
        )
    return suffix


def load(path: str | os.PathLike[str]) -> SOM | Any:
    """Read a fitted map, or the classifier or regressor that was saved. Loading never runs code.

    Parameters
    ----------
    path : str or path
        A .som file, or a map of SOM_PAK (.cod), the Java SOMToolbox (.wgt) or the Databionic
        ESOM Tools (.wts). Those three may be gzipped.

    Raises
    ------
    ValueError
        If the file is cut short, corrupt, past a limit or from a newer version.
    """
    file = Path(path).expanduser()
    suffix = _suffix(file)
    if suffix == ".som":
        return somfile.read(file)
    found = _FOREIGN[suffix].read_map(file, read_text(file, warn_of_guess=False))
    grid = found.grid
    weights = found.codebook.reshape(*grid.shape, -1)
    return SOM.from_codebook(weights, grid.lattice, grid.toroid, feature_names=found.names)


def save(som: SOM, path: str | os.PathLike[str]) -> None:
    """Write a fitted map atomically, warning of whatever the format cannot hold."""
    target = Path(path).expanduser()
    suffix = _suffix(target)
    if suffix == ".som":
        with atomic_write(target) as file:
            somfile.write(som, file)
        return
    foreign, losses = _as_foreign(som, suffix)
    if losses:
        listed = "; ".join(losses)
        warn(placed(target, None, f"{suffix} cannot hold {listed}. A .som file keeps everything."))
    with atomic_write(target) as file:
        is_packed = target.suffix.lower() == ".gz"
        sink: Any = gzip.GzipFile("", "wb", 6, file, mtime=0) if is_packed else nullcontext(file)
        with sink as stream:
            stream.writelines(f"{line}\n".encode() for line in _FOREIGN[suffix].map_lines(foreign))


def save_predictor(predictor: Predictor, path: str | os.PathLike[str]) -> None:
    target = Path(path).expanduser()
    if target.suffix.lower() != ".som":
        cure = "End the name in .som, or save the map alone with .som_.save(path)."
        raise fault(target, None, f"only a .som file can hold a {type(predictor).__name__}. {cure}")
    with atomic_write(target) as file:
        somfile.write(predictor.som_, file, predictor)


def _as_foreign(som: SOM, suffix: str) -> tuple[ForeignMap, list[str]]:
    grid, space = som.grid_, som.trained.space
    # Among prototypes of length 1, the Euclidean winner is the cosine winner.
    codebook = space.prototypes(som.codebook_)
    losses = []
    if som.trained.encoding.categories:
        losses.append("categories (each level becomes a feature of its own)")
    if space.offset is not None:
        losses.append("the scaling (the prototypes stay scaled, so scale your data likewise)")
    if space.metric == "cosine":
        losses.append("the cosine metric (the prototypes have length 1, which keeps the winners)")
    if grid.toroid and suffix == ".cod":
        losses.append("a toroid (the map will be read as flat)")
    if suffix == ".wgt" and (grid.toroid or grid.lattice == "hex"):
        what = " and ".join(["a toroid"] * grid.toroid + ["hexagons"] * (grid.lattice == "hex"))
        losses.append(f"{what} for every reader (some ignore $GRID_LAYOUT and $GRID_TOPOLOGY)")
    if grid.lattice == "hex" and suffix == ".wts":
        losses.append("a hexagonal lattice (the map will be read as rectangular)")
    elif grid.row_shift < 0 and grid.shape[0] > 1:
        codebook = codebook.reshape(*grid.shape, -1)[:, ::-1].reshape(codebook.shape)
        losses.append("shifted even rows (the map is mirrored left to right to keep neighbours)")
    names = tuple(som.trained.features.shown_names()) if hasattr(som, "feature_names_in_") else ()
    if names and (suffix != ".cod" or any(name.split() != [name] for name in names)):
        kind = "feature names with spaces" if suffix == ".cod" else "feature names"
        losses.append(f"{kind} (features will be taken in their order)")
        names = ()
    return ForeignMap(grid, codebook, names or None), losses
