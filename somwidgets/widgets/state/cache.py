"""Results that all views of a mapping share while it lives."""

import json
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from somwidgets.core.mapping import Mapping

Value = TypeVar("Value")

# For each function, so that one slider's many values do not push out all other results.
_MOST_CACHED = 8
_cache: WeakKeyDictionary[Mapping, dict[str, OrderedDict[str, Any]]] = WeakKeyDictionary()


def cached(mapping: Mapping, compute: Callable[..., Value], **params: Any) -> Value:
    """``compute(mapping, **params)``, worked out once. The parameters must fit in JSON."""
    name, key = f"{compute.__module__}.{compute.__qualname__}", json.dumps(params)
    results = _cache.setdefault(mapping, {}).setdefault(name, OrderedDict())
    if key not in results:
        results[key] = compute(mapping, **params)
    results.move_to_end(key)
    if len(results) > _MOST_CACHED:
        results.popitem(last=False)
    return results[key]
