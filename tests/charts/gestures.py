"""What bqplot's browser side sends when the user acts."""

import numpy as np


def drag_line(chart, **point):
    for event in ("drag", "drag_end"):
        chart._rule.grips._handle_custom_msgs(None, {"event": event, "point": point})


def line_at(chart, axis):
    return float(getattr(chart._rule.line, axis)[0])


def click(mark, number):
    mark.selected = np.array([number])


def brush(chart, x, y):
    chart._brush.brushing = True
    chart._brush.selected_x, chart._brush.selected_y = x, y
    chart._brush.brushing = False


def caption(chart):
    return chart._caption.value
