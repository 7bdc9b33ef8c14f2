"""netCDF and GeoTIFF files, which xarray and rioxarray read and write."""

import os
import shutil
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from somwidgets.checks import suggest
from somwidgets.io.atomic import atomic_write
from somwidgets.io.messages import fault, reading
from somwidgets.io.unpack import check_unpacked

NETCDF, GEOTIFF = (".nc", ".nc4", ".cdf", ".netcdf"), (".tif", ".tiff")

_INSTALL = 'Run: pip install "somwidgets[xarray]"'
# A larger file is left to Dask, where that is installed.
_LOADED_BYTES = 1 << 31


def import_xarray(module: str = "xarray") -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise ImportError(f"This needs {module}. {_INSTALL}") from None


def is_field_file(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in NETCDF + GEOTIFF


def open_field(path: Path, variable: str | None = None) -> Any:
    """A Dataset, or for a GeoTIFF a DataArray (band, y, x). Fill values are NaN."""
    is_tiff = path.suffix.lower() in GEOTIFF
    for module in ("xarray", "rioxarray") if is_tiff else ("xarray", "netCDF4"):
        if find_spec(module) is None:
            raise fault(path, None, f"reading it needs {module}. {_INSTALL}")
    # An absolute path, so that no library takes it for the address of a server.
    local = path.resolve(strict=True)
    with reading(path, "a GeoTIFF file" if is_tiff else "a netCDF file"):
        opened = _open_geotiff(local) if is_tiff else _open_netcdf(local)
        try:
            data = _chosen(path, opened, variable)
            check_unpacked(path, data.nbytes, local.stat().st_size)
            if data.nbytes > _LOADED_BYTES and find_spec("dask"):
                return data.chunk("auto")
            return data.load()
        finally:
            # Dask opens it again when it needs to.
            opened.close()


def _open_geotiff(path: Path) -> Any:
    # Left to itself GDAL goes by the content, and some of its formats can point to other files.
    opened = import_xarray("rioxarray").open_rasterio(path, mask_and_scale=True, driver="GTiff")
    names = opened.attrs.get("long_name")
    if isinstance(names, tuple) and all(names) and len(set(names)) == opened.sizes["band"]:
        opened.coords["band"] = list(opened.attrs.pop("long_name"))
    return opened


def _open_netcdf(path: Path) -> Any:
    return import_xarray().open_dataset(path, engine="netcdf4", decode_coords="all")


def _chosen(path: Path, data: Any, variable: str | None) -> Any:
    if variable is None:
        return data
    known = list(getattr(data, "data_vars", ()))
    if variable not in known:
        raise fault(path, None, f"there is no variable {variable!r}. {suggest(variable, known)}")
    return data[variable]


def write_field(dataset: Any, path: Path) -> None:
    """As netCDF, or as a GeoTIFF with a band for each variable, which must be of one type."""
    is_tiff = path.suffix.lower() in GEOTIFF
    import_xarray("rioxarray" if is_tiff else "netCDF4")
    # Both libraries want a path, and the target is to stay whole if they fail.
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / f"draft{path.suffix}"
        if is_tiff:
            down, across = next(iter(dataset.data_vars.values())).dims
            dataset.rename({down: "y", across: "x"}).rio.to_raster(draft)
        else:
            dataset.to_netcdf(draft, engine="netcdf4")
        with draft.open("rb") as written, atomic_write(path) as file:
            shutil.copyfileobj(written, file)
