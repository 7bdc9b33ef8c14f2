"""From data to a Mapping with nothing more said, as explore and the command line do it."""

import copy
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sklearn.utils.validation import check_is_fitted

from somwidgets.core.mapping import Mapping
from somwidgets.core.prediction.estimators import Predictor
from somwidgets.core.som import SOM, is_fitted
from somwidgets.data.advice import Advice, advise, unused_categories
from somwidgets.data.door import describe
from somwidgets.data.inputs.dask_samples import DaskSamples
from somwidgets.data.request import Request
from somwidgets.data.samples import Description
from somwidgets.io.maps.files import load
from somwidgets.io.messages import warn
from somwidgets.progress import step


def open_map(som: Any) -> SOM | None:
    """From a SOM, a map file's path, a classifier or regressor, or another library's model."""
    if isinstance(som, str | os.PathLike):
        som = load(som)
    if isinstance(som, Predictor):
        check_is_fitted(som)
        return som.som_
    if som is None or isinstance(som, SOM):
        return som
    return SOM.from_model(som)


def describe_for(som: SOM | None, data: Any, request: Request) -> Description:
    """The data as a trained map needs it, or else as suits a new one."""
    if som is not None and is_fitted(som):
        request = replace(request, expected=som.trained.expects)
    elif som is not None:
        given = {name: one for name, one in som.reading.items() if one is not None}
        request = replace(request, **given)
    with step("Reading"):
        return describe(data, replace(request, automatic=True))


def train_and_map(
    som: SOM | None,
    data: Description,
    parameters: dict[str, Any],
    after_epoch: Callable[[SOM], object] | None = None,
    on_advice: Callable[[list[Advice]], object] | None = None,
) -> Mapping:
    """A trained map is used as it is. Of an untrained one, a copy is trained.

    Advice is given as a warning before the training starts, and to ``on_advice``.
    """
    is_trained = som is not None and is_fitted(som)
    if som is None or not is_trained:
        usual: dict[str, Any] = {"random_state": 0, **data.usual_training()}
        som = copy.copy(som) if som else SOM(**usual | parameters)
    probe = data.probe()
    advice = [] if probe is None else advise(probe, som.scale, is_trained=is_trained)
    if advice:
        warn("\n".join(map(str, advice)))
    if on_advice is not None:
        on_advice(advice + unused_categories(data.left_out))
    if not is_trained:
        som.fit(data, callback=after_epoch)
    # Dask's passes report nothing themselves.
    with step("Mapping" if isinstance(data, DaskSamples) else None):
        return som.map(data)
