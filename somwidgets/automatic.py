"""From data to a Mapping with nothing more said, as explore and the command line do it."""

import copy
import os
from dataclasses import replace
from typing import Any

from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, is_fitted
from somwidgets.data.advice import advise
from somwidgets.data.door import describe
from somwidgets.data.request import Request
from somwidgets.data.samples import Description
from somwidgets.io.maps.files import load
from somwidgets.io.messages import warn


def open_map(som: Any) -> SOM | None:
    """From a SOM, a map file's path, or another library's model."""
    if som is None or isinstance(som, SOM):
        return som
    return load(som) if isinstance(som, str | os.PathLike) else SOM.from_model(som)


def describe_for(som: SOM | None, data: Any, request: Request) -> Description:
    """The data as a trained map needs it, or else as suits a new one."""
    if som is not None and is_fitted(som):
        request = replace(request, expected=som.trained.expects)
    elif som is not None:
        request = replace(request, categorical=som.categorical)
    return describe(data, replace(request, automatic=True))


def train_and_map(som: SOM | None, data: Description, parameters: dict[str, Any]) -> Mapping:
    """A trained map is used as it is. Of an untrained one, a copy is trained."""
    if som is not None and is_fitted(som):
        _warn_with_advice(data, som, is_trained=True)
        return som.map(data)
    usual: dict[str, Any] = {"random_state": 0, **data.usual_training()}
    som = copy.copy(som) if som else SOM(**usual | parameters)
    _warn_with_advice(data, som, is_trained=False)
    return som.fit(data).map(data)


def _warn_with_advice(data: Description, som: SOM, *, is_trained: bool) -> None:
    probe = data.probe()
    if probe is not None and (advice := advise(probe, som.scale, is_trained=is_trained)):
        warn("\n".join(advice))
