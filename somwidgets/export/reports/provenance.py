"""The section on how a map was made, and on what the file holds of its rows."""

import numbers
from collections.abc import Iterable, Iterator
from html import escape

from somwidgets.core.som import SOM
from somwidgets.io.messages import listed
from somwidgets.widgets.state.report_scope import ReportScope

_MOST_NAMED = 30
_SCALINGS = {
    "standard": "each feature brought to mean 0 and deviation 1",
    "range": "each feature brought to the range 0 to 1",
    "log": "each feature's logarithm brought to mean 0 and deviation 1",
    "rank": "each feature's rank brought to mean 0 and deviation 1",
}
_FIELD_PAPER = (
    "Pölzlbauer, Dittenbach and Rauber, “A visualization technique for Self-Organizing Maps with "
    "vector fields to obtain the cluster structure at desired levels of detail”"
)
_PAPERS = {
    "gradient_field": _FIELD_PAPER,
    "border_lines": _FIELD_PAPER,
    "conn": "Taşdemir and Merényi, “Data topology visualization for the Self-Organizing Map”",
    "sky": "Latif and Mayer, “Sky-Metaphor Visualisation for Self-Organising Maps”",
}
INTRODUCTION = (
    "A self-organising map is a grid of units, each with a prototype: a typical row. Every row "
    "of the data lies on the unit whose prototype is most like it, and training makes "
    "neighbouring units alike, so rows that lie close together are similar."
)


def _training(som: SOM) -> str:
    radii = som.history_["radius"]
    if radii.empty:
        return "not recorded with the map"
    start = "the principal plane" if som.init == "pca" else "random rows"
    seed = f", seed {som.random_state}" if isinstance(som.random_state, numbers.Integral) else ""
    return (
        f"{len(radii)} batch epochs from {start}, {som.kernel.replace('_', ' ')} kernel, "
        f"radius {radii.iloc[0]:.3g} to {radii.iloc[-1]:.3g}{seed}"
    )


def _scaling(som: SOM) -> str:
    if som.trained.space.offset is None:
        return "none"
    is_word = isinstance(som.scale, str)
    parts = [_SCALINGS[str(som.scale)] if is_word else "chosen by feature" if som.scale else "none"]
    if som.trained.encoding.categories:
        parts.append("each category counts as much as one number")
    if som.feature_weights is not None:
        parts.append("the features are weighted")
    return "; ".join(parts)


def _features(scope: ReportScope) -> str:
    names = scope.mapping.features.column_names()
    if scope.mapping.samples.has_terms:
        return f"the tf-idf weights of {len(names):,} terms"
    return (
        f"{len(names):,}: {listed(names, _MOST_NAMED, str)}"
        if scope.has_features
        else f"{len(names):,}"
    )


def _facts(scope: ReportScope, held: list[str], is_run: bool) -> Iterator[tuple[str, str]]:
    mapping, som = scope.mapping, scope.mapping.som
    grid, empty = som.grid_, int((~mapping.mapped).sum())
    lattice = "hexagonal" if grid.lattice == "hex" else "rectangular"
    edges = ", with opposite edges joined" if grid.toroid else ""
    yield "Map", f"{grid.shape[0]} × {grid.shape[1]} units, {lattice}{edges}"
    rows = f"{mapping.n_rows:,}" + (f", {empty:,} of them with no values" if empty else "")
    rows += "" if mapping.samples.weights is None else ", weighted"
    yield "Rows", rows + (f"; {len(mapping):,} are shown" if len(mapping) < mapping.n_rows else "")
    yield "Features", _features(scope)
    yield "Scaling", _scaling(som)
    yield "Distance", "cosine" if som.trained.space.metric == "cosine" else "Euclidean"
    yield "Training", "the run that the player shows" if is_run else _training(som)
    if not is_run:
        distance = "the mean distance from a row to its unit"
        yield "Quantisation error", f"{mapping.quantization_error:.3g}, {distance}"
        share = "the share of rows whose two best units are not neighbours"
        yield "Topographic error", f"{mapping.topographic_error:.1%}, {share}"
    values = (
        f", with its {listed(held, _MOST_NAMED, str)}" if held else ", but no columns of the data"
    )
    yield "In this file", f"each row's place on the map{values}"


def facts_html(scope: ReportScope, held: list[str], *, is_run: bool) -> str:
    facts = _facts(scope, held, is_run)
    pairs = (f"<dt>{name}</dt><dd>{escape(value)}</dd>\n" for name, value in facts)
    return f"<dl>{''.join(pairs)}</dl>"


def credits_html(presets: Iterable[str]) -> str:
    from somwidgets import __version__

    papers = dict.fromkeys(_PAPERS[name] for name in presets if name in _PAPERS)
    after = f" The views follow {'; '.join(papers)}." if papers else ""
    return f'<p class="note">Made with somwidgets {__version__}.{after}</p>'
