"""What an xarray object's dimensions mean, and which of them number the rows."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from somwidgets.checks import suggest

_TIMES = {"time", "times", "t", "date", "datetime", "valid_time", "year", "month", "week", "day"}
_SAMPLES = {"sample", "samples", "row", "rows", "obs", "observation", "index", "case", "dim_0"}
_FEATURES = {"feature", "features", "variable", "column", "band", "wavelength", "channel"}
# Beside time, each of these may as well give more rows as more features.
_RUNS = {"member", "member_id", "ensemble", "ens", "number", "realization", "run", "model"}
_RUNS |= {"step", "lead", "lead_time", "leadtime", "scenario", *_SAMPLES}
_GEOGRAPHIC = {
    "latitude": ({"lat", "lats", "latitude", "nav_lat", "xlat"}, ("north", "n")),
    "longitude": ({"lon", "lons", "long", "longitude", "nav_lon", "xlong"}, ("east", "e")),
}
_PLANE = {
    "Y": ("latitude", {"y", "rlat", "northing", "south_north"}),
    "X": ("longitude", {"x", "rlon", "easting", "west_east"}),
}


def is_xarray(data: Any) -> bool:
    kinds = (kind for kind in type(data).__mro__ if kind.__module__.startswith("xarray."))
    return any(kind.__name__ in ("DataArray", "Dataset") for kind in kinds)


def is_geographic(which: str, name: str, attrs: dict[str, Any]) -> bool:
    """Whether a coordinate is the "latitude" or the "longitude", as CF says or by its name."""
    names, directions = _GEOGRAPHIC[which]
    units = str(attrs.get("units", "")).lower().replace("degrees", "degree").replace("_", "")
    return (
        name.lower() in names
        or attrs.get("standard_name") == which
        or units in [f"degree{direction}" for direction in directions]
    )


def holds_cftime(values: np.ndarray) -> bool:
    return values.dtype == object and values.size > 0 and hasattr(values.flat[0], "calendar")


def is_dated(array: Any) -> bool:
    return array.dtype.kind == "M" or (array.dtype == object and holds_cftime(array.values))


def as_datetimes(values: np.ndarray) -> np.ndarray:
    """Dates of a model's calendar as ordinary ones. 30 February becomes that month's last day."""
    parts = [
        (t.year, t.month, t.day, 3600 * t.hour + 60 * t.minute + t.second) for t in values.flat
    ]
    year, month, day, second = np.array(parts).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    last = (months + 1).astype("datetime64[D]") - 1
    days = np.minimum(months.astype("datetime64[D]") + (day - 1), last)
    return (days.astype("datetime64[s]") + second).reshape(values.shape)


def is_time(data: Any, dim: str) -> bool:
    own = data.coords[dim].attrs if dim in data.coords else {}
    return (
        dim.lower() in _TIMES
        or own.get("axis") == "T"
        or own.get("standard_name") == "time"
        or (dim in data.coords and is_dated(data.coords[dim]))
    )


def plane_of(data: Any, dims: Sequence[str]) -> tuple[str, str] | None:
    """Those two of ``dims`` that run north to south and west to east, if there are such."""
    found = []
    for axis, (which, names) in _PLANE.items():
        for dim in dims:
            attrs = data.coords[dim].attrs if dim in data.coords else {}
            if (
                attrs.get("axis") == axis
                or dim.lower() in names
                or is_geographic(which, dim, attrs)
            ):
                found.append(dim)
                break
    if len(set(found)) == 2:
        return found[0], found[1]
    # A curvilinear grid, as ocean models have.
    for name, one in data.coords.items():
        if one.ndim == 2 and {*one.dims} <= {*dims} and is_geographic("latitude", name, one.attrs):
            first, second = (abs(np.nanmean(np.diff(one.values, axis=at))) for at in (0, 1))
            return one.dims if first >= second else one.dims[::-1]
    return None


def plane_last(data: Any, dims: Sequence[str]) -> tuple[str, ...]:
    plane = plane_of(data, dims) or ()
    return (*(dim for dim in dims if dim not in plane), *plane)


def backwards(data: Any, plane: tuple[str, str]) -> tuple[str, ...]:
    """Those of the plane's dimensions that must be reversed for north to be up and west left."""
    found = []
    for dim, which, wrong in zip(plane, _GEOGRAPHIC, (1, -1), strict=True):
        coords = [
            one
            for name, one in data.coords.items()
            if dim in one.dims and is_geographic(which, name, one.attrs)
        ]
        coords += [data.coords[dim]] if dim in data.coords else []
        if coords and coords[0].dtype.kind in "iuf" and data.sizes[dim] > 1:
            # The median passes over the jump at the date line.
            steps = np.diff(coords[0].values.astype(float), axis=coords[0].dims.index(dim))
            found += [dim] if np.sign(np.nanmedian(steps)) == wrong else []
    return tuple(found)


def given_dims(given: Any, dims: Sequence[str]) -> tuple[str, ...]:
    """The argument ``sample_dims``, checked."""
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    named = tuple(given) if is_many else (given,)
    for dim in named:
        if dim not in dims:
            raise ValueError(
                f"sample_dims names {dim!r}, but the dimensions are {list(dims)}. "
                + suggest(dim, dims)
            )
    if not named or len(set(named)) < len(named):
        raise ValueError(f"sample_dims must name some of {list(dims)}, each once.")
    return named


def usual_sample_dims(data: Any, dims: Sequence[str]) -> tuple[str, ...]:
    """Times, else pixels. ``dims`` are those longer than one."""
    times = [dim for dim in dims if is_time(data, dim)]
    runs = [dim for dim in dims if dim.lower() in _RUNS]
    if len(times) == 1 and not runs:
        return (times[0],)
    if not times and not runs and (plane := plane_of(data, dims)):
        return plane
    if len(dims) == 1:
        return (dims[0],)
    rows = [dim for dim in dims if dim.lower() in _SAMPLES]
    rows = rows or [dim for dim in dims if dim.lower() not in _FEATURES]
    if len(dims) == 2 and len(rows) == 1 and not times:
        return (rows[0],)
    if not dims:
        raise ValueError("The data holds a single value. Pass a field or a series.")
    raise ValueError(
        f"It is not clear which of the dimensions {list(dims)} number the rows. Name them, as in "
        f"sample_dims={[*runs, *times] or [dims[0]]}. The others hold a row's features."
    )
