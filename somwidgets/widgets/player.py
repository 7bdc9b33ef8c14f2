"""A recorded training run to play, step through and scrub."""

from numbers import Integral
from typing import Any, ClassVar, NotRequired, TypedDict, Unpack

from somwidgets.core.grid import Grid
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM
from somwidgets.core.training.batch import default_radii
from somwidgets.core.training.initial import STARTS
from somwidgets.widgets.explorer import Explorer
from somwidgets.widgets.generated.settings import PlayerSettings
from somwidgets.widgets.layers.layer import options
from somwidgets.widgets.layers.units.step import step_data
from somwidgets.widgets.recording import Recording, Run, record, training_rows
from somwidgets.widgets.reference import lists_keywords
from somwidgets.widgets.state.feeds import CHEAP, OF_THE_MAP, Feed, Privacy, Variant
from somwidgets.widgets.state.traits import Setting, choice, flag, number, whole_number
from somwidgets.widgets.view import View

_RUN = tuple(Run.__dataclass_fields__)


class Captions(TypedDict):
    #: One for each frame.
    captions: list[str]


class PlayerOptions(TypedDict):
    #: The positional arguments of the view, where they are not the mapping.
    source: NotRequired[str]


def _captions(_mapping: Mapping, recording: Recording, **_run: Any) -> Captions:
    return {"captions": recording.captions}


def _check_no_side_panel(_view: Any, name: str, value: None) -> Any:
    if value is not None:
        raise ValueError(f"A player has no {name}. For a frame's groups: Explorer(player.mapping).")


class TrainingPlayer(Explorer):
    """Watch a map learn: the net unfolds among the rows, beside any of the views as they form.

    The run is recorded first, so it plays with no kernel. Changing how it trains records it
    again. Of more than 5,000 rows a sample is used. ``mapping`` is that of the frame on show.

    The first argument is a :class:`SOM`, trained or not, whose parameters set up the run; it is
    not changed. The second is the data.
    """

    _documented = ()
    _signature = ("som : SOM", "data : as for SOM.fit", "labels : as for SOM.map, optional")
    _defaults: ClassVar[dict[str, Any]] = {
        "panels": ["projection", "conn"],
        "projection": "data",
    }

    side_panel = Setting(None, _check_no_side_panel, "None: a player has no side panel.")
    frame = Setting(0, whole_number(0), "int: the frame on show, from 0 to n_frames - 1.")
    playing = Setting(False, flag, "bool: whether the frames advance by themselves.")
    mode = Setting(
        "batch",
        choice(("batch", "sequential")),
        'str: "batch" moves all units once an epoch; "sequential" learns one row at a time.',
    )
    start = Setting("random", choice(STARTS), 'str: at "random" rows, or on the "pca" plane.')
    start_radius = Setting(
        1,
        number(),
        "float: the first radius. A small one twists the map. By default the SOM's, "
        "or half the longer side.",
    )
    end_radius = Setting(0.5, number(), "float: the last radius. By default the SOM's.")
    rate = Setting(0.5, number(most=1), "float: the first learning rate of sequential training.")
    map_rows = Setting(1, whole_number(1, 100), "int: the map's rows. By default the SOM's.")
    map_cols = Setting(1, whole_number(1, 100), "int: the map's columns. By default the SOM's.")
    seed = Setting(
        0,
        whole_number(0),
        "int: the seed of the start and of the order of the rows. By default the SOM's, or 0.",
    )

    _recording = Feed(
        _captions,
        *_RUN,
        inputs=lambda view: {"recording": view._recorded},
        rows_only=True,
        cost=CHEAP,
        privacy=OF_THE_MAP,
    )
    _step = Feed(
        step_data,
        inputs=lambda view: {"recording": view._recorded},
        cost=CHEAP,
        privacy=Privacy(redact=lambda scope, data: data if scope.has_features else None),
    )

    @lists_keywords
    def __init__(
        self, som: SOM, data: Any, labels: Any = None, **settings: Unpack[PlayerSettings]
    ) -> None:
        if not isinstance(som, SOM):
            raise TypeError(
                f"Expected a SOM, not {type(som).__name__}: TrainingPlayer(SOM(), data)."
            )
        self._som = som
        first = training_rows(som, data, labels)
        grid: Grid = first.som.grid_
        radii = som.radius or default_radii(grid, len(first))
        own: dict[str, Any] = {"map_rows": grid.shape[0], "map_cols": grid.shape[1]}
        own |= {"start_radius": max(radii[0], 0.1) if som.radius else max(grid.shape) / 2}
        own |= {"end_radius": radii[1]}
        if isinstance(som.random_state, Integral):
            own["seed"] = som.random_state
        self._defaults = self._defaults | own  # type: ignore[misc]
        self._recorded: Recording | None = None
        View.__init__(self, first, **settings)

    @property
    def n_frames(self) -> int:
        """How many frames the run has."""
        return len(self._recorded.mappings) if self._recorded else 0

    def _take(self, given: dict[str, Any]) -> None:
        # Other settings, such as selected_units, are checked against the frame on show.
        of_run = {name: given[name] for name in (*_RUN, "frame") if name in given}
        super()._take(of_run)
        self._move_to_frame()
        super()._take({name: given[name] for name in given if name not in of_run})

    def _move_to_frame(self) -> None:
        """Record the run if it has changed, and take the frame's mapping."""
        run, old = Run(**{name: getattr(self, name) for name in _RUN}), self._recorded
        recorded = old if old and old.run == run else record(self._som, self._mapping, run)
        if recorded is old or old is None:
            if self.frame >= len(recorded.mappings):
                raise ValueError(f"frame can be at most {len(recorded.mappings) - 1}.")
        else:
            # Someone who is looking at the result wants to see the new result.
            at_end = self.frame == len(old.mappings) - 1
            self.frame, self.cuts = len(recorded.mappings) - 1 if at_end else 0, []
        moved = self._mapping is not recorded.mappings[self.frame]
        self._recorded, self._mapping = recorded, recorded.mappings[self.frame]
        if moved:
            self._apply_implied("selection")

    def _refresh(self) -> None:
        old = self._recorded
        try:
            self._move_to_frame()
            super()._refresh()
        except BaseException:
            self._recorded = old
            raise

    def _most_k(self) -> int:
        # Each frame has its own number of units in use.
        return self.mapping.som.grid_.n_units

    def _source_of(self, feed: Feed) -> Any:
        return None if feed.rows_only else self._recorded

    def _variants(self, feed: Feed, settings: list[dict[str, Any]]) -> list[Variant]:
        assert self._recorded is not None
        if feed.rows_only or feed.live_only:
            return super()._variants(feed, settings)
        return [
            Variant(params | {"frame": frame}, feed.data(self, mapping, params))
            for frame, mapping in enumerate(self._recorded.mappings)
            for params in settings
        ]

    @options
    def _player_options(self) -> PlayerOptions:
        source = "som, data" if self.mapping.labels is None else "som, data, labels"
        return {"source": source}

    def close(self) -> None:
        """Remove the player from the page and free its frames."""
        super().close()
        self._recorded = None

    def follow(self, som: SOM) -> None:
        """Not for a player, which shows its own run."""
        raise TypeError("A TrainingPlayer shows its own run. Follow a fit with any other view.")
