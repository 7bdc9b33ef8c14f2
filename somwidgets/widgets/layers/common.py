"""The look that several layers share."""

from typing import NamedTuple


class Clamped(NamedTuple):
    """A value that grows with some measure, often a cell's size in pixels, between two limits.

    ``clamped`` in js/src/view/format.ts works it out in the browser.
    """

    factor: float
    least: float
    most: float

    def of(self, measure: float) -> float:
        return float(min(max(self.factor * measure, self.least), self.most))


class Look:
    #: The room around the map, in pixels.
    margin = 8
    #: In pixels. Smaller hexagons may be drawn as rectangles, which look the same and are quicker.
    smallest_hexagon = 7
    #: The colours in a ramp. This leaves one value of a byte for "none".
    ramp_levels = 255

    #: In pixels.
    text_size = 12
    #: Of the outline in the paper's colour that keeps text readable over marks, in pixels.
    halo_width = 3
    halo_opacity = 0.816
    #: Half the height that a label takes up, as a share of its text's size.
    label_half_height = 0.6
    #: The room kept clear around a label, in pixels.
    label_gap = 2
    #: The least room between a label and the picture's edge, across and down, in pixels.
    label_inset = (4, 3)

    #: A legend lists this many categories, and counts the rest.
    most_keys = 24
    #: In characters.
    longest_key = 36
    longest_legend_title = 48
    #: The legend of a saved picture or a figure, in pixels. widget.css styles that of a live view.
    legend_text_size = 11
    key_dot = 9
    key_square = 10
    key_ring_radius = 4
    key_edge_width = 1.5
    key_line_length = 14
    key_line_width = 2
