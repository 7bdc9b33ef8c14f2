"""Several panels with one selection, hover, camera and clustering."""

from typing import Any, ClassVar, Literal, TypedDict, Unpack, get_args

from somwidgets.checks import check_choice
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.widgets.generated.settings import ExplorerSettings
from somwidgets.widgets.layers.units.lattice import AUTOMATIC
from somwidgets.widgets.layers.units.unit_values import OwnValues
from somwidgets.widgets.panels import PRESETS, Panel
from somwidgets.widgets.reference import lists_keywords
from somwidgets.widgets.side_panel.column_list import column_list_feed
from somwidgets.widgets.side_panel.groups import groups_feed
from somwidgets.widgets.side_panel.misfits import misfits_feed
from somwidgets.widgets.side_panel.recipe import Recipe
from somwidgets.widgets.side_panel.steering import SteeredView
from somwidgets.widgets.state.traits import Setting, as_list, optional, whole_number
from somwidgets.widgets.view import check_layers, check_preset
from somwidgets.widgets.views import check_panel_background

# The field's centres are left out: they would read as a second set of groups.
_BORDERS = {"view": "border_lines", "layers": ["borders", "watersheds"]}
_FOUR_VIEWS = ("gradient_field", _BORDERS, "conn", "sky")
_MOST_PANELS = 12

Part = Literal["groups", "selection", "columns", None]


class PanelSpec(TypedDict):
    view: str
    background: str | None
    layers: list[str]


def _check_panel(view: Any, panel: Any) -> PanelSpec:
    given = panel if isinstance(panel, dict) else {"view": panel}
    if unknown := given.keys() - {"view", "background", "layers"}:
        raise ValueError(f'A panel has "view", "background" and "layers", not {unknown.pop()!r}.')
    preset = check_preset(view.mapping, given.get("view"))
    return {
        "view": preset,
        "background": check_panel_background(view, preset, given.get("background", AUTOMATIC)),
        "layers": check_layers(preset, given.get("layers")),
    }


def _check_panels(view: Any, name: str, value: Any) -> list[PanelSpec]:
    panels = as_list(name, value)
    if not 1 <= len(panels) <= _MOST_PANELS:
        raise ValueError(f"{name} needs 1 to {_MOST_PANELS} panels, not {len(panels)}.")
    return [_check_panel(view, panel) for panel in panels]


def _colored(view: Any, panels: Any, background: Any) -> list[Any]:
    """Each panel that shows the map takes the background, but for the sky, which has its own."""
    checked = _check_panels(view, "panels", panels)
    if not any(map(_can_be_colored, checked)):
        raise ValueError(
            'None of these panels takes the Explorer\'s background. Add "heatmap" to panels.'
        )
    return [one | {"background": background} if _can_be_colored(one) else one for one in checked]


def _can_be_colored(panel: PanelSpec) -> bool:
    return PRESETS[panel["view"]].space == "lattice" and panel["view"] != "sky"


def _without_own_values(panel: PanelSpec) -> PanelSpec:
    """One's own values belong to the units of one map."""
    is_own = isinstance(panel["background"], OwnValues)
    return panel | {"background": PRESETS[panel["view"]].background} if is_own else panel


def _check_enlarged(view: Any, name: str, value: int) -> int:
    return whole_number(0, len(view.panels) - 1)(view, name, value)


def _check_side_panel(_view: Any, name: str, value: Part) -> Part:
    check_choice(name, value, get_args(Part))
    return value


class Explorer(SteeredView):
    """The four views with one selection, beside a panel that says what the groups are."""

    _documented = ()
    _signature: ClassVar[tuple[str, ...]] = (
        "mapping : Mapping",
        "background : as for HeatmapView, optional",
        "    Without panels, it opens as a heatmap beside the sky.",
    )
    _defaults: ClassVar[dict[str, Any]] = {"show_clusters": True, "segments": 3}

    panels = Setting(
        _FOUR_VIEWS,
        _check_panels,
        f"list: each panel's view, from {', '.join(PRESETS)}; or for each a dict of its "
        '"view", "background" and "layers".',
    )
    enlarged = Setting(
        None,
        optional(_check_enlarged),
        "int or None: the one panel that fills the Explorer.",
    )
    side_panel = Setting(
        "groups",
        _check_side_panel,
        'str or None: the part of the side panel that is open: "groups", "selection" or '
        '"columns". With None there is none, and a selection is explained below the views.',
    )

    _groups = groups_feed()
    _column_list = column_list_feed()
    _misfits = misfits_feed()

    @lists_keywords
    def __init__(
        self, mapping: Mapping, *, background: Any = None, **settings: Unpack[ExplorerSettings]
    ) -> None:
        asked = {"heatmap": background, "compare": settings.get("by")}
        if answers := [preset for preset, question in asked.items() if question is not None]:
            settings.setdefault("panels", [*answers, "sky"])
        if background is not None:
            self._mapping = check_mapping(mapping)
            settings["panels"] = _colored(self, settings["panels"], background)
        super().__init__(mapping, **settings)

    @property
    def background(self) -> Any:
        """What colours the map, as for :class:`HeatmapView`. The sky keeps its own."""
        return next((one["background"] for one in self.panels if _can_be_colored(one)), None)

    @background.setter
    def background(self, value: Any) -> None:
        self.panels = _colored(self, self.panels, value)

    def _carried_over(self, name: str, value: Any, default: Any) -> Any:
        if name != "panels":
            return super()._carried_over(name, value, default)
        # A background that the new map lacks must not cost the panel, or the other panels.
        carried = super()._carried_over
        return [
            (carried(name, [one], None) or carried(name, [one | {"background": None}], default))[0]
            for one in map(_without_own_values, value)
        ]

    def _drop_own_values(self) -> None:
        self.panels = list(map(_without_own_values, self.panels))

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        if name == "panels" and (self.enlarged or 0) >= len(value):
            return {"enlarged": None}
        return super()._implied(name, value)

    def _panels(self) -> list[Panel]:
        return [
            Panel(self, panel["view"], panel["background"], tuple(panel["layers"]))
            for panel in self.panels
        ]


def steered_explorer(mapping: Mapping, recipe: Recipe, settings: dict[str, Any]) -> Explorer:
    """An Explorer that can train its map again, by the recipe that made it."""
    explorer = Explorer.__new__(Explorer)
    explorer._recipe = recipe
    Explorer.__init__(explorer, mapping, **settings)
    return explorer
