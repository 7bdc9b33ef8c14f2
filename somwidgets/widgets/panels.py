"""Panels: one picture each, made from a preset."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Preset:
    title: str
    #: How to read the view, in three sentences.
    help: str
    layers: tuple[str, ...] = ()
    background: str | None = None
    #: Only the "lattice" takes a background and further layers.
    space: str = "lattice"
    always_dark: bool = False


PRESETS = {
    "gradient_field": Preset(
        "Gradient field",
        "Each arrow points to the side where the prototypes are most like its own, which is "
        "towards the centre of its cluster. Long arrows that point apart flank a border. A small "
        "radius shows fine structure, and a large one only the main clusters.",
        ("arrows",),
        "u_matrix",
    ),
    "border_lines": Preset(
        "Border lines",
        "The curves are the borders from which the gradient arrows point away, and are wider "
        "where they are sharper. Each short line is an arrow turned by 90°, so it runs along a "
        "border. A small radius shows fine borders, and a large one only the main ones.",
        ("borders", "watersheds", "centers"),
        "u_matrix",
    ),
    "conn": Preset(
        "CONN",
        "A link joins the best and second-best unit of some rows; it is wider the more rows there "
        "are, and its colour is its rank at that end. Clusters are meshes with gaps between them, "
        "long links show folds, and a ring is a unit that is only ever second best. Minor links "
        "are hidden until you zoom in or hover over a unit.",
        ("links",),
    ),
    "sky": Preset(
        "Sky",
        "Every row is a star near its best-matching unit, pulled towards the rows or units that it "
        "is like. Stars that lie close together are alike, and the glow shows where the data is "
        "dense. Hover over a star to see what it is, and click to read it.",
        ("constellations", "stars", "names"),
        "galaxies",
        always_dark=True,
    ),
    "heatmap": Preset(
        "Heatmap",
        "Each cell is a unit, coloured by the value that the colour bar names. In the U-matrix, "
        "low values are the insides of clusters and ridges are the borders between them. Choose "
        "another background to see hits, density, errors or any column.",
        (),
        "u_matrix",
    ),
    "prototypes": Preset(
        "Prototypes",
        "Each cell shows its unit's prototype, the typical row that the unit stands for, and all "
        "are on the same scale. Cells that are too small to read are merged into their mean, and "
        "split as you zoom in. Hover over one to enlarge it.",
        ("glyphs",),
    ),
    "planes": Preset(
        "Component planes",
        "Each small map shows one feature's value across the units. Features with the same or "
        "the opposite pattern are correlated, and lie side by side. Hover or select in one to "
        "see the same units in all.",
        ("planes",),
        space="planes",
    ),
    "compare": Preset(
        "Compare groups",
        "Each small map shows where one group's rows lie, as shares of that group, so that large "
        "and small groups compare. The difference of two shows where each is commoner. A dot marks "
        "a difference that chance hardly explains: at most 5% of dots are expected to be false.",
        ("comparison",),
        space="comparison",
    ),
    "projection": Preset(
        "Projection",
        "Each dot is a prototype, projected from the data's space to the plane. Lines join "
        "neighbours on the map, so you see how the map lies in the data. Long lines span gaps "
        "between clusters, and crossings are folds.",
        ("net",),
        space="net",
    ),
    "image": Preset(
        "Image",
        "In the first picture each pixel has the colour of its unit's cluster. The second is the "
        "image itself, or its true classes. Select pixels to find their units, or units to light "
        "up their pixels.",
        ("image",),
        space="image",
    ),
}


@dataclass(frozen=True)
class Panel:
    """A preset with its own background and layers. All other settings are the view's."""

    owner: Any
    view: str
    background: str | None
    layers: tuple[str, ...]

    @property
    def preset(self) -> Preset:
        return PRESETS[self.view]

    @property
    def cluster_method(self) -> str | None:
        """The method of the clusters that this panel shows, or None if it shows none."""
        outlined = self.get("show_clusters") and self.preset.space in ("lattice", "net")
        is_shown = outlined or self.background == "clusters" or "image" in self.layers
        return self.get("cluster_method") if is_shown else None

    def get(self, name: str) -> Any:
        return self.background if name == "background" else getattr(self.owner, name)

    def feed(self, name: str) -> Any:
        """A feed's data for the present settings, as the browser has it."""
        feed = getattr(type(self.owner), f"_{name}")
        params = {param: self.get(param) for param in feed.params}
        return feed.data(self.owner, self.owner.mapping, params)
