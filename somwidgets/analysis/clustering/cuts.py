"""Clusters cut out of CONN by hand. js/src/maths/cuts.ts does the same in the browser."""

from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from scipy import sparse

from somwidgets.analysis.conn import BINNINGS, Links
from somwidgets.checks import check_choice, check_count, check_numbers

_FORMS = (
    '[a, b], {"weakest": n}, {"merge": [a, b]}, {"assign": units, "to": unit or None} or '
    '{"name": text, "unit": unit}'
)


class CutWeakest(TypedDict):
    weakest: int
    binning: str


class MergeGroups(TypedDict):
    merge: tuple[int, int]


class AssignUnits(TypedDict):
    assign: list[int]
    to: int | None


class NameGroup(TypedDict):
    name: str
    unit: int


#: One step of the work done by hand. A pair of units cuts the link between them.
Cut = tuple[int, int] | CutWeakest | MergeGroups | AssignUnits | NameGroup


@dataclass(frozen=True)
class Groups:
    #: (units,): 0 for the group with the most hits, and so on; -1 for a unit in none.
    units: np.ndarray
    names: tuple[str, ...]


def check_cuts(cuts: Any, n_units: int) -> list[Cut]:
    """The steps as plain lists and dicts."""
    if not isinstance(cuts, list | tuple | np.ndarray):
        raise ValueError(f"cuts must be a list of steps, each {_FORMS}.")
    return [_check_step(step, n_units) for step in cuts]


def _check_step(step: Any, n_units: int) -> Any:
    def unit(value: Any) -> int:
        if not isinstance(value, int | np.integer) or isinstance(value, bool):
            raise ValueError(f"A step of cuts holds {value!r} where a unit's number belongs.")
        return int(check_numbers("A step of cuts", [value], n_units)[0])

    def is_pair(value: Any) -> bool:
        return isinstance(value, list | tuple | np.ndarray) and len(value) == 2

    keys = set(step) if isinstance(step, dict) else None
    if keys is None and is_pair(step):
        return [unit(end) for end in step]
    if keys in ({"weakest"}, {"weakest", "binning"}):
        # Not the view's binning: a step must cut the same links however the view is set.
        binning = step.get("binning", "deviation")
        check_choice("binning", binning, BINNINGS)
        return {"weakest": check_count("weakest", step["weakest"], 0), "binning": binning}
    if keys == {"merge"} and is_pair(step["merge"]):
        return {"merge": [unit(end) for end in step["merge"]]}
    if keys in ({"assign"}, {"assign", "to"}):
        units = check_numbers("assign", step["assign"], n_units).tolist()
        return {"assign": units, "to": None if step.get("to") is None else unit(step["to"])}
    if keys == {"name", "unit"} and isinstance(step["name"], str):
        return {"name": step["name"], "unit": unit(step["unit"])}
    raise ValueError(f"{step!r} is not a step of cuts. Write {_FORMS}.")


def cut_links(links: Links, n_units: int, cuts: list[Any]) -> np.ndarray:
    """(links,): which of these undirected links have been cut."""
    pairs = np.sort([step for step in cuts if not isinstance(step, dict)] or [[0, 0]], axis=1)
    keys = links.start.astype(np.int64) * n_units + links.end
    cut = np.isin(keys, pairs[:, 0] * n_units + pairs[:, 1])
    for step in cuts:
        if isinstance(step, dict) and "weakest" in step:
            cut[links.cut_order(step["binning"])[: step["weakest"]]] = True
    return cut


def cut_groups(links: Links, hits: np.ndarray, cuts: list[Any]) -> Groups:
    """The units with hits that uncut links connect, then the merges and assignments in order."""
    from scipy.sparse.csgraph import connected_components

    n_units, edits = len(hits), [step for step in cuts if isinstance(step, dict)]
    kept = ~cut_links(links, n_units, cuts) & (hits[links.start] > 0) & (hits[links.end] > 0)
    graph = sparse.csr_array(
        (np.ones(kept.sum()), (links.start[kept], links.end[kept])), (n_units, n_units)
    )
    groups = np.where(hits > 0, connected_components(graph, directed=False)[1], -1)

    for number, step in enumerate(edits):
        if "merge" in step and (groups[step["merge"]] >= 0).all():
            groups[groups == groups[step["merge"][1]]] = groups[step["merge"][0]]
        elif "assign" in step:
            target = -1 if step["to"] is None else groups[step["to"]]
            groups[step["assign"]] = target if target >= 0 else n_units + number

    members = np.flatnonzero(groups >= 0)
    _, first, group = np.unique(groups[members], return_index=True, return_inverse=True)
    order = np.lexsort((first, -np.bincount(group, hits[members])))
    groups[members] = np.argsort(order)[group]
    names = [str(number) for number in range(len(order))]
    for step in edits:
        if "name" in step and groups[step["unit"]] >= 0:
            names[groups[step["unit"]]] = step["name"]
    return Groups(groups, tuple(names))
