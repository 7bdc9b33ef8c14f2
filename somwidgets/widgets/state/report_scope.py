"""What a report may hold of one view, and what it can afford. Feeds decide by it."""

from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.columns import columns_of, rows_with_text

# Up to these sizes, work on every row or on the whole codebook is done unasked.
_MOST_ROWS = 50_000
_MOST_WEIGHTS = 1_000_000


@dataclass(frozen=True)
class Choices:
    """What the author wants a reader to be able to switch to. None leaves it to the feeds."""

    backgrounds: tuple[str, ...] | None = None
    kernels: tuple[str, ...] | None = None
    clusterings: tuple[str, ...] | None = None
    layers: tuple[str, ...] | None = None
    #: Whether ``layers`` was "all", rather than names that the author wrote out.
    all_layers: bool = False


@dataclass(frozen=True)
class ReportScope:
    mapping: Mapping
    #: The only columns whose values may be in the file. None allows every column.
    columns: tuple[str, ...] | None
    choices: Choices
    #: More than 1 for a player.
    frames: int = 1

    def allows(self, column: str | None) -> bool:
        return self.columns is None or column in self.columns

    @property
    def has_labels(self) -> bool:
        return self.allows(self.mapping.samples.label_name)

    @cached_property
    def has_features(self) -> bool:
        samples = self.mapping.samples
        if samples.has_terms:
            return self.allows(samples.text)
        return all(map(self.allows, self.mapping.features.column_names()))

    def mentions(self, text: str) -> bool:
        """Whether this text occurs in some column that is allowed."""
        known = columns_of(self.mapping)
        return any(rows_with_text(known[name], text).any() for name in filter(self.allows, known))

    def check_may_show(self, features: list[str] | None) -> None:
        """Terms and levels quote the rows, so they go with their column. None means all."""
        samples, all_features = self.mapping.samples, self.mapping.features
        quoted = [samples.text] if samples.has_terms else []
        if categories := all_features.encoding.category_names:
            shown = all_features.owners()[all_features.numbers(features or categories)]
            quoted += [
                name for at in shown if (name := all_features.column_names()[at]) in categories
            ]
        for column in filterfalse(self.allows, quoted):
            raise ValueError(
                f"This view shows words from the column {column!r}, which the report leaves out. "
                "Add that column to columns=, or show no single terms or levels."
            )

    @property
    def is_player(self) -> bool:
        return self.frames > 1

    @property
    def units(self) -> int:
        """Counted once for each frame, as ``rows`` are."""
        return self.frames * self.mapping.som.grid_.n_units

    @property
    def rows(self) -> int:
        return self.frames * len(self.mapping)

    @property
    def has_few_rows(self) -> bool:
        return self.rows <= _MOST_ROWS

    @property
    def has_small_codebook(self) -> bool:
        return self.frames * self.mapping.som.codebook_.size <= _MOST_WEIGHTS
