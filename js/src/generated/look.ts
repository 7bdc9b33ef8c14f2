// Written by `make bundle` from the Python declarations. Do not edit.
/** Each layer's sizes, opacities and thresholds, which the figures read too. */
export const look = {
  common: {
    /** The room around the map, in pixels. */
    margin: 8,
    /** In pixels. Smaller hexagons may be drawn as rectangles, which look the same and are quicker. */
    smallest_hexagon: 7,
    /** The colours in a ramp. This leaves one value of a byte for "none". */
    ramp_levels: 255,
    /** In pixels. */
    text_size: 12,
    /** Of the outline in the paper's colour that keeps text readable over marks, in pixels. */
    halo_width: 3,
    halo_opacity: 0.816,
    /** Half the height that a label takes up, as a share of its text's size. */
    label_half_height: 0.6,
    /** The room kept clear around a label, in pixels. */
    label_gap: 2,
    /** The least room between a label and the picture's edge, across and down, in pixels. */
    label_inset: [4, 3],
    /** A legend lists this many categories, and counts the rest. */
    most_keys: 24,
    /** In characters. */
    longest_key: 36,
    longest_legend_title: 48,
    /** The legend of a saved picture or a figure, in pixels. widget.css styles that of a live view. */
    legend_text_size: 11,
    key_dot: 9,
    key_square: 10,
    key_ring_radius: 4,
    key_edge_width: 1.5,
    key_line_length: 14,
    key_line_width: 2,
  },
  glyph_form: {
    /** In pixels, from a glyph's width. */
    line_width: [0.023809523809523808, 1.1, 2],
    band_opacity: 0.24,
    star_opacity: 0.4,
    /** Of the faint colour, in the tile behind a curve or bars. */
    tile_opacity: 0.3,
    /** Of the line at 0, and of a star's rim and spokes. In pixels. */
    guide_width: 0.7,
    guide_opacity: 0.8,
    /** A narrower glyph has neither those nor a tile. In pixels. */
    least_guided: 30,
    /** Where a star's lowest value lies, as a share of its radius. */
    star_hub: 0.1,
    /** Of a feature's room. */
    bar_width: 0.76,
    /** The bar of a feature's lowest value, as a share of the height. */
    least_bar: 0.03,
    /** The glyph in a key, and the room left of it, below it and around a star. In pixels. */
    key_size: [128, 84],
    key_margins: [36, 16, 13],
    key_text_size: 10,
    /** In characters. */
    longest_tick: 9,
    longest_entry: 26,
  },
  glyphs: {
    /** The share of a cell that a glyph fills: a square one, a hexagon, and a star in either. */
    fill: 0.9,
    hexagon_fill: 0.76,
    star_fill: 0.94,
    /** Cells are merged until they are this large, in pixels. */
    least_cell: 17,
    least_cell_for_bar: 1.6,
    /** Of a unit that has no rows. */
    empty_opacity: 0.35,
    /** Of the coloured line around a picture, in pixels, from its width. */
    frame_width: [0.041666666666666664, 1, 2.5],
    /** Unasked, shares of the rows are written above so many glyphs, in cells of so many pixels. */
    most_shares: 40,
    least_cell_for_shares: 64,
    /** In pixels, from a cell's size. */
    share_size: [0.09090909090909091, 9, 13],
    /** The room for that, as a multiple of its size. */
    share_leading: 1.45,
    /** A wider glyph has its unit's number there too. In pixels. */
    least_width_for_unit: 104,
  },
  thumbnails: {
    /** Stars turn into thumbnails once each has a square of so many pixels to itself, on average. */
    least_room: 24,
    /** In pixels, from that room. */
    size: [0.5, 22, 72],
    /** A curve's width over its height. */
    curve_aspect: 1.5,
    /** Around a picture, and between two thumbnails. In pixels. */
    padding: 1.5,
    gap: 1,
    edge_width: 1,
    /** Of those that are not selected, found or isolated. */
    dimmed_opacity: 0.25,
    /** So many rows are tried, and so many drawn or asked of Python at a time. */
    most_tried: 6000,
    most: 600,
  },
  constellations: {
    /** In pixels. */
    link_width: 1,
    /** Falls as 1 / √(links in sight). */
    link_opacity: [9, 0.1, 0.55],
    /** With more links in sight, long ones and those that leave the picture are fainter. */
    crowded_links: 100,
    /** In pixels. */
    half_opacity_length: 70,
    leaving_opacity: 0.3,
    /** A fainter link is left out. */
    least_opacity: 0.01,
    /** Of the threads of the selected rows, in pixels. */
    lit_width: 1.2,
    /** Falls as 1 / √(stars that those threads reach). */
    lit_opacity: [12, 0.08, 0.9],
    /** From this many ends on, their stars have no rings. */
    most_ringed_ends: 600,
    /** In pixels. */
    lit_ring_radius: 3,
    /** Of the constellations that the user drew, in pixels. */
    drawn_width: 1.4,
    drawn_opacity: 0.9,
    /** In pixels. */
    drawn_ring_radius: 3.5,
    name_size: 13,
    /** How far a name lies above the topmost star, in pixels. */
    name_offset: 15,
  },
  names: {
    /** A level's names appear once each of its regions has this many square pixels. */
    least_region_area: 17000,
    /** Of each level, named or not. */
    regions: [12, 36, 108, 324],
    /** Of the largest regions' names, in pixels, from the picture's width. */
    top_size: [0.020833333333333332, 11, 14.5],
    /** Other names are smaller by this many pixels, and by one more for each level. */
    size_drop: 1.5,
    least_size: 10.5,
    /** How far their ink is mixed with the paper's colour. */
    fade: 0.16,
    /** The room kept clear beside and above a name, in pixels. */
    gap: [9, 4],
    /** Where the overview's names are tried, in sizes of the text below their regions' middles. */
    drops: [0, -1, 1, -2, 2],
    /** In characters. */
    longest: 40,
  },
  new_rows: {
    /** In pixels, from one over the root of the number of rows. */
    diameter: [120, 2.5, 7],
    /** Multiplies the diameter of a row that fits badly. */
    flagged_factor: 1.4,
    /** A mark is three discs, one on another. Each adds so many pixels to the diameter. */
    halo: 3.5,
    edge: 1,
    inside: -1.5,
  },
  row_names: {
    /** In pixels. */
    size: 10.5,
    /** From a star to the middle of its name, and the room kept clear around that. In pixels. */
    drop: 10,
    gap: 2,
    /** How far the ink is mixed with the paper's colour. */
    fade: 0.2,
    /** In characters. */
    longest: 24,
    /** At most one name is written for so many square pixels of the picture. */
    area: 3000,
    /** So many rows of each unit are tried, and so many in all. */
    tried_per_unit: 12,
    most_tried: 600,
    /** Rows are tried by the fraction of their number times this, so that the names of a sorted
     *  table do not all go to its first part. */
    stride: 0.6180339887,
  },
  stars: {
    /** In pixels. Grows as √(the mean distance between stars). */
    core_radius: [0.44, 0.3, 4.5],
    /** In the screen's or the image's own pixels. */
    least_core: 0.55,
    /** The core's light at its centre, and how fast it falls with the squared distance in cores. */
    core_light: 3.2,
    core_falloff: 1.25,
    /** The glow's light at the centre, and the distance in cores over which it falls by e. */
    glow_light: 0.3,
    glow_decay: 1.5,
    /** Where the glow ends, in cores. */
    glow_radius: 4.5,
    /** Stars up to this many pixels outside the picture still shine into it. */
    reach: 20,
    /** On dark paper, how white the brightest places get, and the light that gets halfway. */
    whitening: 0.7843137254901961,
    half_white_light: 5,
    /** On light paper, the brightness of a star's hue. At 1 the stars are too pale to see well. */
    ink_brightness: 0.8,
    /** The area that a star lights, in squared core radii. */
    star_area: 10,
    /** Where stars cover more of the sky, all are dimmed, so that crowds keep some structure. */
    most_coverage: 0.55,
    /** The most light of stars that are picked out, and the share that the others keep. */
    most_lit_gain: 1.4,
    dimmed: 0.07,
    /** How many sizes `size_by` gives, the smallest in cores, and what the largest adds. */
    sizes: 6,
    smallest_size: 0.55,
    size_range: 1.75,
    /** The values in the legend, as shares of the column's range. */
    size_key_shares: [0, 0.36, 1],
    /** In pixels, for a star of one core. */
    size_key_diameter: 5,
    /** A ring's radius is so many cores plus so many pixels. */
    ring_cores: 1.5,
    ring_gap: 3,
    /** In pixels. */
    ring_width: 1.3,
    /** Added to the radius for the opened or the only selected star, in pixels. */
    chosen_ring_growth: 2,
    most_ringed_matches: 60,
    match_ring_opacity: 0.69,
    neighbor_ring_opacity: 0.627,
    /** The brightness of every colour that stars lend to the galaxies, from 0 to 1. */
    tint_luma: 0.6,
    /** The card that shows how far Python has got with placing the stars, in pixels. */
    progress_card: [200, 46],
  },
  comparison: {
    /** A unit is marked where q is no more than this. */
    false_discovery_rate: 0.05,
    /** From no rows to many, on light and on dark paper. */
    light_shares: ["#f1f3f6", "#b3d3ea", "#5b9fd0", "#1f62a8", "#0b2a5e"],
    dark_shares: ["#1d222a", "#24496f", "#2f7dc0", "#7dbdf0", "#e3f3ff"],
    /** From more of the second group to more of the first. */
    light_difference: ["#17559c", "#79b0d9", "#f1f3f6", "#f2ac66", "#b04a06"],
    dark_difference: ["#86c5ff", "#2f6ba6", "#1d222a", "#a85f1e", "#ffbd70"],
    /** Between tiles, as a share of a tile's width. */
    column_gap: 0.06,
    /** The room above a tile, and from its top to the middle of its caption. In pixels. */
    caption_height: 26,
    caption_offset: 9,
    /** The number of rows is shown where it leaves so many pixels after the name. */
    caption_gap: 10,
    /** More tiles go in a row as long as they keep this share of the largest size possible. */
    least_size: 0.8,
    /** In pixels, from a cell's size. */
    mark_radius: [0.15, 0.8, 4],
    mark_edge: [0.05, 0.3, 1.2],
  },
  image: {
    /** Between the two pictures, in pixels. */
    gap: 10,
    /** One picture lies over the other where that makes them so many times as large. */
    least_stacking_gain: 1.1,
    /** Of pixels that are not selected, or not of the isolated class. */
    dimmed_opacity: 0.188,
    /** The room above the pictures, in pixels. */
    caption_height: 20,
    /** From a picture's top to the middle of its caption, in pixels. */
    caption_offset: 10,
    /** The ring around one pixel of the image: its distance, width and halo, in pixels. */
    ring_gap: 4,
    ring_width: 1.5,
    ring_halo_width: 3.5,
  },
  net: {
    /** The room around the points, as a share of their longer extent. */
    padding: 0.05,
    /** The least height, as a share of the width. */
    least_aspect: 0.7,
    /** In pixels. Falls as 1 / √rows. */
    row_diameter: [130, 2.5, 6],
    row_opacity: 0.5,
    selected_row_opacity: 0.9,
    unselected_row_opacity: 0.12,
    line_opacity: 0.5,
    line_opacity_among_rows: 0.75,
    /** In pixels: up to `most_units_for_wide_lines`, and beyond. */
    line_width: 1,
    thin_line_width: 0.7,
    most_units_for_wide_lines: 600,
    /** In pixels. Grows as the picture's width × √(zoom / units). */
    unit_diameter: [0.22, 2.5, 8],
    /** Multiply that diameter. */
    unit_among_rows: 0.75,
    unit_without_hits: 0.5,
    /** Of units that are not selected, or not of the isolated class. */
    faded_unit_opacity: 0.2,
    /** What the accent around a selected unit adds to its diameter, in pixels. */
    selected_growth: 3,
    /** Diameters in the legend, in pixels. */
    unit_key: 8,
    row_key: 6,
  },
  planes: {
    /** A row holds at least as many tiles as fit at this width, in pixels. */
    widest_tile: 210,
    /** Between tiles, as shares of a tile's width. */
    column_gap: 0.06,
    row_gap: 0.03,
    /** A wider tile has its range below its name. In pixels. */
    least_width_for_range: 120,
    /** The room above a tile for its name alone, and with its range. In pixels. */
    name_height: 15,
    name_and_range_height: 34,
    /** From a tile's top to the middle of a line of text, in pixels. */
    name_offset: 6,
    name_offset_over_range: 21,
    range_offset: 7,
    /** The least width of a tile, and the size of its name. In pixels. */
    name_sizes: [[110, 12], [70, 10], [0, 9]],
    /** In pixels. */
    range_size: 10.5,
    /** In characters. */
    longest_name: 80,
  },
  background: {
    /** How far the colours of classes and clusters are mixed with the paper's. */
    fade: 0.1,
    fade_under_marks: 0.62,
    /** Under these layers a background is pale, so that their lines and marks can be read. */
    pale_under: ["arrows", "borders", "links", "stars", "pies", "hits", "glyphs"],
    /** In pixels, from a cell's size. */
    fence_width: [0.2, 1, 8],
    /** Of the glow where the rows are densest. */
    galaxy_opacity: 0.62,
    /** Grows as √units, since a small map is evenly filled and would look foggy at full glow. */
    galaxy_dimming: [0.03571428571428571, 0.55, 1],
    /** The glow grows with the density to this power. */
    galaxy_gamma: 0.8,
    /** How far the glow takes on the colour of its stars. */
    galaxy_tint: 0.6,
    /** How far a unit's glow spreads, in cells. The cubic spline ends there. */
    galaxy_reach: 2,
    /** The densities at the stops of the colour bar. */
    galaxy_legend_shares: [0, 0.25, 0.5, 0.75, 1],
  },
  clusters: {
    /** Of a cluster's colour over the units, and of a column's, which has to be read. */
    tint_opacity: 0.24,
    column_opacity: 0.5,
    /** A cluster takes the colour of a class that has more than this share of its rows. */
    main_class_share: 0.6,
    /** In pixels, from a cell's size. */
    outline_width: [0.08333333333333333, 1, 1.5],
    /** How far an outline's ink is mixed with the paper's colour: as a rule, and among stars. */
    outline_fade: 0.4,
    outline_fade_under_stars: 0.68,
    /** Over strong colours the line lies on a pale one, so many pixels wider. */
    casing_width: 1.5,
    /** In pixels, from a cell's size. */
    center_radius: [0.3, 3, 7],
    /** In pixels. */
    center_edge_width: 1.5,
    /** In pixels, from the picture's width. */
    name_size: [0.022727272727272728, 11, 13],
    /** Of a name that is too long for one line, each part gets its own. In characters. */
    longest_name_line: 24,
    /** From one line to the next, as a share of the text's size. */
    name_leading: 1.25,
    /** The room kept clear beside and above a name, so that two do not read as one. In pixels. */
    name_gap: [9, 0],
    most_names: 60,
    /** A name lies amid its cluster's rows. A unit with none counts as this share of a row. */
    empty_unit_weight: 0.001,
    /** Of the shorter side of a picture with the names of groups, in pixels. */
    least_side_for_names: 200,
  },
  color_scale: {
    /** Values are signed where the smaller side of 0 is at least this share of the larger. */
    least_signed_share: 0.2,
    /** How far colours other than the relief's are mixed with the paper's, under marks. */
    fade_under_marks: 0.45,
    /** Of the point on a colour bar that says that values lie beyond it, in pixels. */
    arrow_length: 7,
    /** The side of a cell that stands for one row, and for two, as a share of a whole one. */
    unsure_sides: [0.5, 0.74],
  },
  field: {
    /** For groups of features: places in the palette beyond those of the first ten classes. */
    group_colors: [20, 11, 13, 14, 10, 19, 21, 12],
    /** The longest arrow or border line, in cells. Below 1, none crosses another or the frame. */
    arrow_cells: 0.94,
    median_length: 0.6,
    most_stretch: 30,
    /** Where cells are smaller than this many pixels, a block of them shares one arrow. */
    arrow_spacing: 10,
    /** In pixels, from a cell's size. */
    arrow_width: [0.07, 1, 2.4],
    /** In line widths. A shorter arrow is drawn as a dot. */
    shortest_arrow: 2,
    /** In line widths. */
    dot_diameter: 1.3,
    /** Of the longest arrow's head, in pixels, from a cell's size. */
    head_length: [0.32, 4.6, 15],
    /** As a share of that, for an arrow of no length. */
    smallest_head: 0.5,
    /** As a share of its arrow. */
    longest_head: 0.62,
    /** A head's base is this share of its length, plus this share of the line's width. */
    head_base: 0.7,
    head_base_of_width: 0.5,
    /** Of an arrow of no length. The longest is opaque. */
    faintest_arrow: 0.45,
    /** Where cells are smaller than this many pixels, a block of them shares one border line. */
    border_spacing: 7,
    /** In pixels, from a cell's size. */
    border_width: [0.085, 0.9, 2],
    /** In border widths, for a line of no length. The longest is one width wider. */
    thinnest_border: 0.55,
    /** Of a border line of no length. The longest is opaque. */
    faintest_border: 0.3,
    /** Border lines are drawn fainter when one of these layers is shown too. */
    faint_borders_with: ["arrows", "stars", "watersheds"],
    faint_border_opacity: 0.42,
    /** The legend only counts the features if there are more. */
    most_named_features: 6,
  },
  flow: {
    /** Of a centre with a number in it, in pixels, from the mean distance between centres. */
    center_radius: [0.14285714285714285, 2.5, 9],
    /** A smaller centre has no number. In pixels. */
    least_numbered_radius: 6.5,
    /** Of a centre with no number, in pixels, from the same distance. */
    dot_radius: [0.045454545454545456, 2.2, 5],
    /** How far the colour inside a numbered centre is mixed with the paper's. */
    center_fade: 0.78,
    /** In pixels. */
    center_edge_width: 1.4,
    /** In radii. */
    number_size: 1.2,
    /** Centres that lie closer together, on average, have no names. In pixels. */
    least_named_spacing: 30,
    /** In pixels and in characters, from the side in pixels of a square as large as the map. */
    name_size: [0.03333333333333333, 10, 12],
    longest_name: [0.045454545454545456, 13, 24],
    /** A map whose side is shorter names each class once. In pixels. */
    least_repeating_side: 360,
    /** From a centre's edge to the middle of its name, in sizes of the text. */
    name_offset: 0.85,
    /** The room kept clear around a name, in pixels. */
    name_gap: 2,
    /** From an interpolating unit to its diamond's corners, in pixels, from a cell's size. */
    diamond_radius: [0.32, 2.5, 7],
    /** In pixels. */
    diamond_edge_width: 1.5,
  },
  lattice: {
    /** The line around the map, in pixels. */
    edge_width: 1.5,
    /** A dash and a gap of a toroid's edge, in pixels. */
    toroid_dashes: [4, 3],
  },
  links: {
    /** In pixels, for the four classes of strength. */
    widths: [0.7, 1.3, 2.1, 3.1],
    /** Multiplies the widths, from a cell's size in pixels. */
    width_factor: [0.058823529411764705, 0.5, 2],
    /** Of a directed link, in link widths. */
    wedge_base: 2,
    /** A picture's usual height in pixels: of a view's only panel, and of one among several. Which
     *  links are drawn follows these and the zoom, so a figure has the same as its view. */
    usual_height: 520,
    usual_height_in_grid: 200,
    /** A picture's usual width, as a multiple of its height. */
    usual_aspect: 1.3333333333333333,
    /** The room for links, in steps for each unit with hits, and what each pixel of a cell adds. */
    steps_per_unit: 1.1,
    steps_per_pixel: 0.022,
    /** Strong global violations have this share of that room besides. */
    global_share: 0.2,
    /** Of a link to a unit with no hits, which joins no clusters. */
    empty_unit_opacity: 0.5,
    /** The ring on such a unit, in pixels, from a cell's size. */
    ring_radius: [0.13, 1.3, 5],
    ring_width: [0.04, 0.6, 1.3],
    /** Of weak local violations and thin global ones, which would hide the stronger links. */
    long_thin_opacity: 0.4,
    /** A long link of this class of strength, counted from 1, stays opaque. */
    least_thick_class: 3,
    opacity_under_stars: 0.4,
    /** How far a cell's class colour is mixed with the paper's. */
    tint_fade: 0.84,
    /** The cells have no class colour when one of these layers is shown too. */
    no_tint_with: ["arrows", "borders", "pies", "hits", "grid"],
    /** Smaller cells have no dots or rings, which would cover the links. In pixels. */
    least_dotted_cell: 7,
    /** In pixels, from a cell's size. */
    node_radius: [0.1, 0.8, 4.5],
    /** Multiply that radius, for a node with a colour of its own and for one without. */
    colored_node: 1.25,
    plain_node: 0.7,
    /** A larger coloured node has a halo, which adds so much to its diameter. In pixels. */
    least_haloed_radius: 2.5,
    node_halo: 1.4,
    rank_names: ["1", "2", "3", "4", "5+"],
    /** In pixels. */
    rank_key_width: 3,
    /** Multiplies the widths in the legend. */
    strength_key_factor: 1.5,
  },
  marks: {
    /** In pixels. */
    grid_width: 0.6,
    /** From a cell's size in pixels. */
    grid_opacity: [0.02, 0.1, 0.35],
    /** Of the marker or pie of the unit with most hits, in cells. */
    largest_radius: 0.46,
    /** In pixels. */
    least_radius: 0.8,
    hit_opacity: 0.85,
    /** Hit markers are drawn fainter when one of these layers is shown too. */
    faint_hits_with: ["arrows", "borders", "links"],
    faint_hit_opacity: 0.35,
    /** In pixels, from a cell's size. */
    label_size: [0.5, 9.5, 13],
    /** The room kept clear around a label, in pixels. */
    label_gap: 0.5,
    /** In characters. */
    longest_label: 18,
    most_labels: 1500,
    /** In pixels, from a cell's size. */
    number_size: [0.3, 9, 12],
    /** The least room between two numbers, in pixels. */
    number_gap: 4,
  },
  selection: {
    /** Of the paper that lies over the units that are not selected. */
    veil_opacity: 0.5,
    /** In pixels, from a cell's size. */
    outline_width: [0.16666666666666666, 1, 2],
    /** In pixels. A region of smaller cells has only the veil. */
    smallest_outlined_cell: 3,
  },
  step: {
    /** A unit that the sample influences less is not marked. */
    least_influence: 0.02,
    /** How far the winner's cell is mixed towards the accent, and the opacity of that colour. */
    tint: 0.8,
    tint_opacity: 0.6,
    /** On the lattice, in pixels, from a cell's size. */
    winner_radius: [0.35, 4, 10],
    /** In pixels. */
    winner_radius_in_data: 8,
    winner_edge_width: 2,
    sample_radius: 6,
    sample_edge_width: 1.5,
    /** A dash and a gap of the line from the winner to the sample, in pixels. */
    sample_dashes: [3, 3],
    /** In pixels. */
    move_width: 1.4,
    /** The opacity of a move with no influence. Full influence is opaque. */
    faintest_move: 0.25,
    /** Of the dot at a move's end, and what full influence adds to that. In pixels. */
    moved_diameter: 3,
    moved_growth: 4,
  },
  watersheds: {
    /** Of the sharpest border, in pixels, from the side in pixels of a square as large as the map. */
    width: [0.008, 2.4, 4.6],
    /** The weight of the sharpest border. */
    full_weight: 255,
    /** In pixels. */
    key_width: 3,
  },
} as const;
