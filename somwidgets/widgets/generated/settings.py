# Written by `make bundle` from the Python declarations. Do not edit.
from typing import Any, Literal, TypedDict


class ViewSettings(TypedDict, total=False):
    all_links: bool
    """bool: draw every link that passes the filters. Otherwise minor links are left out where
    they would crowd the picture, and appear as you zoom in.
    """
    bands: Any
    """three ints: the composite's red, green and blue bands. By default a colour picture's
    own, or else three that span the spectrum.
    """
    binning: Literal["auto", "deviation", "rank"]
    """str: widths change at the mean and one deviation either side ("deviation"), or at the
    mean strengths of the best ranks ("rank"). "auto" is the first if that leaves some
    link weak, and else the second, with a link of one row always weak.
    """
    by: Any
    """str, values or None: the groups to compare: a column's name, or one value for each row.
    By default the labels.
    """
    camera: Any
    """(x, y, zoom): the point at the centre, as shares of the map's width and height.
    """
    cluster_method: Literal["conn", "ward", "kmeans", "flow", "cuts"]
    """str: "conn", "ward", "kmeans", "flow" (follows sigma), or "cuts" for the groups cut by
    hand. Setting cuts chooses the last.
    """
    color_by: Any
    """str or None: the column that colours stars and units. By default the labels.
    """
    color_limits: Any
    """str, (low, high) or dict: the ends of the colour bar. "robust" leaves outliers beyond
    them, and "full" does not. A dict has limits for each background or plane that it
    names.
    """
    colormap: str
    """str: the colours of backgrounds and planes, one of auto, diverging, viridis, plasma,
    inferno, magma, cividis, Greys, Blues, Greens, Reds, RdBu, PuOr, BrBG, coolwarm.
    "_r" at the end reverses them, and "auto" diverges for signed values.
    """
    compare: Literal["composite", "classes"]
    """str: beside the cluster map, the false-colour "composite" or the true "classes".
    """
    constellations: Any
    """list, dict or None: the lines to draw between stars, as pairs of rows, {"parent":
    column, "id": column} or {"group": column, "order": column}. It reads back as pairs
    of rows.
    """
    cuts: Any
    """list: the work done by hand. [a, b] cuts the link between two units; {"weakest": n,
    "binning": ...} cuts n links in the paper's order; {"merge": [a, b]} joins the
    groups of two units; {"assign": units, "to": unit or None} moves units to a group,
    or to a new one; {"name": text, "unit": unit} names a group.
    """
    difference: Any
    """two groups or None: show the first's share of each unit less the second's, and mark
    where that is significant.
    """
    directed: bool
    """bool: draw CADJ, from the best to the second-best unit, instead of CONN.
    """
    drawn_constellations: Any
    """list: the constellations drawn with the mouse, each as {"name": text, "pairs": pairs of
    rows}.
    """
    extra_columns: Any
    """list or bool: columns to show after the features, each a name or (name, statistic). True
    shows those that the map was not trained on.
    """
    features: Any
    """list, dict or None: the features that the field uses, by name or number. A dict of lists
    lays one field a group over the others, each in its own colour.
    """
    footprint: bool
    """bool: show the kernel around the hovered unit.
    """
    glyph: Literal["auto", "curve", "bars", "star", "image"]
    """str: how a prototype is drawn: as a "curve", "bars", a "star" or an "image". "auto"
    chooses from the data.
    """
    glyph_band: bool
    """bool: around a curve, show the band that holds the middle 80% of the unit's rows.
    """
    glyph_colors: Literal["auto", "ink", "grey", "heat", "diverging"]
    """str: images as "ink" on paper, in "grey" from black to white, as "heat", or "diverging"
    from 0. "auto" chooses from the values.
    """
    glyph_scale: Literal["auto", "shared", "feature"]
    """str: one "shared" scale for all features, or one for each "feature". Either holds for
    all units. "auto" shares it where the features have one unit.
    """
    glyph_shares: bool | None
    """bool or None: write each unit's share of the rows by its glyph. None: on small maps.
    """
    glyph_size: Literal["same", "hits"]
    """str: all the "same", or an area that follows "hits".
    """
    group_names: Any
    """dict: your names for the clusters on show, by number, as in {0: "small"}. It reads back
    as a list that ties each name to its units.
    """
    height: int | None
    """int or None: each picture's height in pixels.
    """
    hide_weak_global: bool
    """bool: hide weak global violations.
    """
    hover_columns: Any
    """list of str: the columns on a row's hover card. By default the first few that are not
    features, and the start of the text.
    """
    inspector: bool
    """bool: explain and list the selection below the view.
    """
    isolated: Any
    """str or None: the one category to keep bright, as when it is clicked in the legend.
    """
    k: int | None
    """int or None: the number of clusters; None lets the method pick.
    """
    kernel: Literal["gaussian", "gaussian_variance", "cutoff_gaussian", "bubble", "inverse", "linear"]
    """str: one of gaussian, gaussian_variance, cutoff_gaussian, bubble, inverse, linear.
    """
    layout: Any
    local_limit: int
    """int: the longest violation that counts as local.
    """
    max_length: int | None
    """int or None: hide longer links, in steps.
    """
    max_rank: int | None
    """int or None: hide links that rank lower at both ends.
    """
    min_strength: int
    """int: hide weaker links.
    """
    name_by: Any
    """str or None: the column that names the rows, beside their stars and on hover. By default
    an index or a column of short, distinct words.
    """
    name_filter: str
    """str: show only the planes whose name contains this.
    """
    new_rows: Any
    """data or None: further rows to lay over the map. It reads back as their Mapping.
    """
    only_violations: bool
    """bool: hide the links between neighbours.
    """
    opened: int | None
    """int or None: the row shown in full, with its neighbours.
    """
    order: Literal["similarity", "original"]
    """str: component planes by "similarity" or in their "original" order.
    """
    palette: Literal["auto", "paper", "safe", "grey"]
    """str: the ranks' colours: "paper", "safe" for colour-blind readers, or "grey". "auto" is
    "paper", but "grey" where an Explorer colours the units under them.
    """
    period: str | None
    """str or None: how dates are grouped: "year", "season" or "month". By default the longest
    that gives 2 to 60 groups.
    """
    placement: Literal["forces", "smooth", "neighbors"]
    """str: "neighbors" gathers the stars of similar rows, "forces" is as in the paper, or
    "smooth". By default "neighbors" where that takes under about a second, else
    "smooth".
    """
    projection: Literal["pca", "sammon", "data"]
    """str: the prototypes by "pca" or "sammon", or among the rows on the principal plane of
    the "data".
    """
    pull: float
    """float: λ, which scales every star's shift from its unit.
    """
    repel: bool
    """bool: move overlapping stars apart, as "neighbors" always does.
    """
    search: str
    """str: light up the rows whose texts hold all of these words.
    """
    segments: int | None
    """int or None: with no k, how many slices to show of data that has a trend but no gaps. 3
    in an Explorer.
    """
    selected_units: Any
    """list of int: the selected units. Setting it selects their rows.
    """
    selection: Any
    """list of int: the selected rows' numbers. A mask can be set too.
    """
    show_clusters: bool
    """bool: outline the clusters. Setting k or cuts turns it on.
    """
    sigma: float | None
    """float: the kernel's radius in cells. By default a tenth of the shorter side, at least 1.
    """
    size_by: Any
    """str or None: the numeric column that sizes the stars.
    """
    spread: int
    """int, 1 to 30: the units that each row votes for in the smoothed data histogram and the
    galaxies.
    """
    theme: Literal["auto", "light", "dark"]
    """str: "auto" follows the host; "light", "dark".
    """
    thumbnails: bool
    """bool: where rows are pictures or curves, stars turn into them as you zoom in.
    """


class SingleViewSettings(ViewSettings, total=False):
    background: Any
    """str, pair, array or None: one of u_matrix, hits, smoothed_histogram, galaxies, p_matrix,
    u_star_matrix, modified_u_matrix, quantization_error, distortion, classes, clusters;
    a feature or any other column; a level, as "sex = male"; (column, statistic), with
    mean, median, std, sum, count or commonest; or one value for each unit. By default
    the view's own.
    """
    layers: Any
    """list of str: what lies over the background, from arrows, borders, centers,
    constellations, glyphs, grid, hits, interpolating, labels, links, names, numbers,
    pies, stars, watersheds. By default the view's own.
    """


class ExplorerSettings(ViewSettings, total=False):
    enlarged: int | None
    """int or None: the one panel that fills the Explorer.
    """
    panels: Any
    """list: each panel's view, from gradient_field, border_lines, conn, sky, heatmap,
    prototypes, planes, compare, projection, image; or for each a dict of its "view",
    "background" and "layers".
    """
    side_panel: Literal["groups", "selection", "columns", None]
    """str or None: the part of the side panel that is open: "groups", "selection" or
    "columns". With None there is none, and a selection is explained below the views.
    """


class PlayerSettings(ExplorerSettings, total=False):
    end_radius: float
    """float: the last radius. By default the SOM's.
    """
    frame: int
    """int: the frame on show, from 0 to n_frames - 1.
    """
    map_cols: int
    """int: the map's columns. By default the SOM's.
    """
    map_rows: int
    """int: the map's rows. By default the SOM's.
    """
    mode: Literal["batch", "sequential"]
    """str: "batch" moves all units once an epoch; "sequential" learns one row at a time.
    """
    playing: bool
    """bool: whether the frames advance by themselves.
    """
    rate: float
    """float: the first learning rate of sequential training.
    """
    seed: int
    """int: the seed of the start and of the order of the rows. By default the SOM's, or 0.
    """
    start: Literal["pca", "random"]
    """str: at "random" rows, or on the "pca" plane.
    """
    start_radius: float
    """float: the first radius. A small one twists the map. By default the SOM's, or half the
    longer side.
    """


class ExploreOptions(TypedDict, total=False):
    all_links: bool
    """bool: draw every link that passes the filters. Otherwise minor links are left out where
    they would crowd the picture, and appear as you zoom in.
    """
    bands: Any
    """three ints: the composite's red, green and blue bands. By default a colour picture's
    own, or else three that span the spectrum.
    """
    binning: Literal["auto", "deviation", "rank"]
    """str: widths change at the mean and one deviation either side ("deviation"), or at the
    mean strengths of the best ranks ("rank"). "auto" is the first if that leaves some
    link weak, and else the second, with a link of one row always weak.
    """
    by: Any
    """str, values or None: the groups to compare: a column's name, or one value for each row.
    By default the labels.
    """
    camera: Any
    """(x, y, zoom): the point at the centre, as shares of the map's width and height.
    """
    categorical: Any
    cluster_method: Literal["conn", "ward", "kmeans", "flow", "cuts"]
    """str: "conn", "ward", "kmeans", "flow" (follows sigma), or "cuts" for the groups cut by
    hand. Setting cuts chooses the last.
    """
    color_by: Any
    """str or None: the column that colours stars and units. By default the labels.
    """
    color_limits: Any
    """str, (low, high) or dict: the ends of the colour bar. "robust" leaves outliers beyond
    them, and "full" does not. A dict has limits for each background or plane that it
    names.
    """
    colormap: str
    """str: the colours of backgrounds and planes, one of auto, diverging, viridis, plasma,
    inferno, magma, cividis, Greys, Blues, Greens, Reds, RdBu, PuOr, BrBG, coolwarm.
    "_r" at the end reverses them, and "auto" diverges for signed values.
    """
    compare: Literal["composite", "classes"]
    """str: beside the cluster map, the false-colour "composite" or the true "classes".
    """
    constellations: Any
    """list, dict or None: the lines to draw between stars, as pairs of rows, {"parent":
    column, "id": column} or {"group": column, "order": column}. It reads back as pairs
    of rows.
    """
    cuts: Any
    """list: the work done by hand. [a, b] cuts the link between two units; {"weakest": n,
    "binning": ...} cuts n links in the paper's order; {"merge": [a, b]} joins the
    groups of two units; {"assign": units, "to": unit or None} moves units to a group,
    or to a new one; {"name": text, "unit": unit} names a group.
    """
    difference: Any
    """two groups or None: show the first's share of each unit less the second's, and mark
    where that is significant.
    """
    directed: bool
    """bool: draw CADJ, from the best to the second-best unit, instead of CONN.
    """
    drawn_constellations: Any
    """list: the constellations drawn with the mouse, each as {"name": text, "pairs": pairs of
    rows}.
    """
    enlarged: int | None
    """int or None: the one panel that fills the Explorer.
    """
    epochs: int | None
    extra_columns: Any
    """list or bool: columns to show after the features, each a name or (name, statistic). True
    shows those that the map was not trained on.
    """
    feature_weights: Any
    footprint: bool
    """bool: show the kernel around the hovered unit.
    """
    glyph: Literal["auto", "curve", "bars", "star", "image"]
    """str: how a prototype is drawn: as a "curve", "bars", a "star" or an "image". "auto"
    chooses from the data.
    """
    glyph_band: bool
    """bool: around a curve, show the band that holds the middle 80% of the unit's rows.
    """
    glyph_colors: Literal["auto", "ink", "grey", "heat", "diverging"]
    """str: images as "ink" on paper, in "grey" from black to white, as "heat", or "diverging"
    from 0. "auto" chooses from the values.
    """
    glyph_scale: Literal["auto", "shared", "feature"]
    """str: one "shared" scale for all features, or one for each "feature". Either holds for
    all units. "auto" shares it where the features have one unit.
    """
    glyph_shares: bool | None
    """bool or None: write each unit's share of the rows by its glyph. None: on small maps.
    """
    glyph_size: Literal["same", "hits"]
    """str: all the "same", or an area that follows "hits".
    """
    group_names: Any
    """dict: your names for the clusters on show, by number, as in {0: "small"}. It reads back
    as a list that ties each name to its units.
    """
    height: int | None
    """int or None: each picture's height in pixels.
    """
    hide_weak_global: bool
    """bool: hide weak global violations.
    """
    hover_columns: Any
    """list of str: the columns on a row's hover card. By default the first few that are not
    features, and the start of the text.
    """
    init: str
    inspector: bool
    """bool: explain and list the selection below the view.
    """
    isolated: Any
    """str or None: the one category to keep bright, as when it is clicked in the legend.
    """
    k: int | None
    """int or None: the number of clusters; None lets the method pick.
    """
    kernel: Literal["gaussian", "gaussian_variance", "cutoff_gaussian", "bubble", "inverse", "linear"]
    """str: one of gaussian, gaussian_variance, cutoff_gaussian, bubble, inverse, linear.
    """
    lattice: str
    layout: Any
    local_limit: int
    """int: the longest violation that counts as local.
    """
    max_length: int | None
    """int or None: hide longer links, in steps.
    """
    max_rank: int | None
    """int or None: hide links that rank lower at both ends.
    """
    metric: str
    min_strength: int
    """int: hide weaker links.
    """
    n_jobs: int | None
    name_by: Any
    """str or None: the column that names the rows, beside their stars and on hover. By default
    an index or a column of short, distinct words.
    """
    name_filter: str
    """str: show only the planes whose name contains this.
    """
    new_rows: Any
    """data or None: further rows to lay over the map. It reads back as their Mapping.
    """
    only_violations: bool
    """bool: hide the links between neighbours.
    """
    opened: int | None
    """int or None: the row shown in full, with its neighbours.
    """
    order: Literal["similarity", "original"]
    """str: component planes by "similarity" or in their "original" order.
    """
    palette: Literal["auto", "paper", "safe", "grey"]
    """str: the ranks' colours: "paper", "safe" for colour-blind readers, or "grey". "auto" is
    "paper", but "grey" where an Explorer colours the units under them.
    """
    panels: Any
    """list: each panel's view, from gradient_field, border_lines, conn, sky, heatmap,
    prototypes, planes, compare, projection, image; or for each a dict of its "view",
    "background" and "layers".
    """
    period: str | None
    """str or None: how dates are grouped: "year", "season" or "month". By default the longest
    that gives 2 to 60 groups.
    """
    placement: Literal["forces", "smooth", "neighbors"]
    """str: "neighbors" gathers the stars of similar rows, "forces" is as in the paper, or
    "smooth". By default "neighbors" where that takes under about a second, else
    "smooth".
    """
    progress: bool
    projection: Literal["pca", "sammon", "data"]
    """str: the prototypes by "pca" or "sammon", or among the rows on the principal plane of
    the "data".
    """
    pull: float
    """float: λ, which scales every star's shift from its unit.
    """
    radius: tuple[float, float] | None
    random_state: Any
    repel: bool
    """bool: move overlapping stars apart, as "neighbors" always does.
    """
    row_shape: int | tuple[int, ...] | None
    sample_dims: Any
    scale: str | dict[Any, str | None] | None
    search: str
    """str: light up the rows whose texts hold all of these words.
    """
    segments: int | None
    """int or None: with no k, how many slices to show of data that has a trend but no gaps. 3
    in an Explorer.
    """
    selected_units: Any
    """list of int: the selected units. Setting it selects their rows.
    """
    selection: Any
    """list of int: the selected rows' numbers. A mask can be set too.
    """
    shifted_rows: str
    show_clusters: bool
    """bool: outline the clusters. Setting k or cuts turns it on.
    """
    side_panel: Literal["groups", "selection", "columns", None]
    """str or None: the part of the side panel that is open: "groups", "selection" or
    "columns". With None there is none, and a selection is explained below the views.
    """
    sigma: float | None
    """float: the kernel's radius in cells. By default a tenth of the shorter side, at least 1.
    """
    size_by: Any
    """str or None: the numeric column that sizes the stars.
    """
    spread: int
    """int, 1 to 30: the units that each row votes for in the smoothed data histogram and the
    galaxies.
    """
    subsample: bool
    theme: Literal["auto", "light", "dark"]
    """str: "auto" follows the host; "light", "dark".
    """
    thumbnails: bool
    """bool: where rows are pictures or curves, stars turn into them as you zoom in.
    """
    toroid: bool
