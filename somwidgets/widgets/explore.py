"""From data to an Explorer in one line."""

import sys
from collections.abc import Callable
from typing import Any, Unpack

from somwidgets.automatic import describe_for, open_map, train_and_map
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM
from somwidgets.data.request import Request
from somwidgets.data.samples import Description
from somwidgets.progress import one_bar, step
from somwidgets.widgets.explorer import Explorer, steered_explorer
from somwidgets.widgets.generated.settings import ExploreOptions
from somwidgets.widgets.reference import lists_keywords
from somwidgets.widgets.side_panel.recipe import Recipe

_TRAINING = tuple(SOM().get_params())
# The share of the progress bar that is full after each step. The views fill the rest.
_STEP_ENDS = {"Reading": 0.1, "Training": 0.4, "Mapping": 0.6}


@lists_keywords
def explore(
    data: Any,
    labels: Any = None,
    *,
    som: Any = None,
    shape: tuple[int, int] | None = None,
    features: Any = None,
    text: Any = None,
    sample_weight: Any = None,
    mask: Any = None,
    nodata: float | None = None,
    background: Any = None,
    **options: Unpack[ExploreOptions],
) -> Explorer:
    """Train a map, or take a given one, and show the four views and the data's groups.

    Tables are standardised, and the labels, ids and other non-features are left out, which one
    printed line says. Images are not scaled. Texts, embeddings with texts and sparse matrices
    use the cosine metric. Whatever is likely to spoil the map gets one warning, with its cure.
    Unless ``som`` is given, the side panel can change the map and train it again.

    Parameters
    ----------
    data : frame, array, sparse matrix, image cube, list of texts, or a file's path
        An image cube has the shape (height, width, bands). xarray data is taken too.
    labels : a column's name, or one value for each row, optional
        Known classes. They colour the views, and are not trained on.
    som : SOM, another library's model, or a map file's path, optional
        A trained map is never rescaled or retrained. An untrained SOM is trained as it is set up.
    shape : (rows, cols), optional
        The map's size. By default about 5·√n units for n rows.
    features : list of columns, or an array of embeddings with one row for each row, optional
        A column of words that is named here is used as a category.
    text : a column's name, or one text for each row, optional
        The map is trained on the texts' tf-idf, unless there are ``features`` or ``data`` is an
        array. Then the texts are only for reading and for naming regions.
    sample_weight, mask, nodata : as for :meth:`SOM.fit`
    background : a column's name, or any other background of :class:`HeatmapView`, optional
        It colours the map, which opens as a heatmap beside the sky unless ``panels`` is given.
        A column of numbers is still trained on, unless ``labels`` or ``features`` leaves it out.
    **options
        Parameters of :class:`SOM`, such as ``categorical``, and traits of :class:`Explorer`.
        ``random_state`` is 0 by default. ``kernel`` is the gradient field's.

    Returns
    -------
    Explorer
        Its ``mapping`` has the map on show and each row's unit.
    """
    traits = [name for name in Explorer.class_trait_names(setting=True) if name[0] != "_"]
    for name in options.keys() - {*traits, *_TRAINING, "layout"}:
        raise TypeError(f"explore has no argument {name!r}. {suggest(name, [*_TRAINING, *traits])}")
    settings: dict[str, Any] = dict(options)
    training = {name: settings.pop(name) for name in options if name not in [*traits, "layout"]}
    settings["background"] = background
    if shape is not None:
        training["shape"] = shape
    som = open_map(som)
    # A given map may not know that its rows are pictures.
    shaping = () if som is None else ("row_shape", "sample_dims")
    layout = {name: training.pop(name, None) for name in shaping}
    if training and (som is not None or isinstance(data, Mapping)):
        raise ValueError(
            f"{next(iter(training))} is for training a new map, but a map was given. "
            "Leave out one of them."
        )
    reading = {
        "labels": labels,
        "features": features,
        "text": text,
        "mask": mask,
        "nodata": nodata,
        "sample_weight": sample_weight,
    }
    if isinstance(data, Mapping):
        for name in (name for name, value in (reading | {"som": som}).items() if value is not None):
            raise ValueError(f"A Mapping is shown as it is. Leave out {name}, or pass the data.")
        with one_bar({}, is_shown=data.som.progress), step("Views"):
            return Explorer(data, **_with_panels(data, settings))
    if som is not None:
        with one_bar(_STEP_ENDS, is_shown=som.progress) as print_line:
            described = describe_for(som, data, Request(**reading, **layout))
            _print_remark(described, print_line)
            mapping = train_and_map(som, described, {})
            with step("Views"):
                return Explorer(mapping, **_with_panels(mapping, settings))
    given = {name: value for name, value in reading.items() if value is not None}
    recipe = Recipe.of_call(data, given | training, sys._getframe(1).f_globals)
    with one_bar(_STEP_ENDS, is_shown=training.get("progress", True)) as print_line:
        described = recipe.read()
        _print_remark(described, print_line)
        recipe, mapping = recipe.train(described)
        with step("Views"):
            return steered_explorer(mapping, recipe, _with_panels(mapping, settings))


def _print_remark(data: Description, print_line: Callable[[str], None]) -> None:
    if remark := data.remark():
        print_line(remark)


def _with_panels(mapping: Mapping, settings: dict[str, Any]) -> dict[str, Any]:
    shape = mapping.features.row_shape
    are_fields = shape is not None and any(one.kind == "field" for one in shape.pictures)
    own = "image" if mapping.samples.image_shape else "prototypes" if are_fields else None
    if own is None or settings.get("by") is not None:
        return settings
    first = ["gradient_field", "conn"] if settings["background"] is None else ["heatmap"]
    return {"panels": [*first, own, "sky"]} | settings
