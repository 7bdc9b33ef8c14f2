"""A failure here means that traitlets or ipywidgets has moved a private part that views use.

The cure belongs in somwidgets/widgets/state/trait_internals.py.
"""

import re
from pathlib import Path

import ipywidgets
import traitlets

from somwidgets.widgets.state import trait_internals as internals

MOVED = "traitlets or ipywidgets has changed: mend somwidgets/widgets/state/trait_internals.py"


def slider_and_messages():
    slider, sent = ipywidgets.IntSlider(3), []
    slider.send_state = lambda key=None: sent.append(set(key) if isinstance(key, set) else {key})
    return slider, sent


def test_a_value_is_stored_and_read_without_a_notification():
    slider, sent = slider_and_messages()
    slider.observe(sent.append)
    internals.store_silently(slider, "value", 999)
    assert (slider.value, internals.stored_value(slider, "value"), sent) == (999, 999, []), MOVED
    assert internals.stored_value(slider, "nothing") is traitlets.Undefined, MOVED


def test_held_notifications_are_seen():
    slider, _ = slider_and_messages()
    with slider.hold_trait_notifications():
        assert internals.holds_notifications(slider), MOVED
    assert not internals.holds_notifications(slider), MOVED


def test_a_queued_trait_joins_the_held_message():
    slider, sent = slider_and_messages()
    with slider.hold_sync():
        slider.step = 2
        internals.queue_for_browser(slider, "value")
    assert sent == [{"step", "value"}], MOVED


def test_a_received_value_is_not_sent_back_until_the_block_ends():
    slider, sent = slider_and_messages()
    with internals.receiving(slider):
        internals.mark_received(slider, {"value": 5})
        slider.value = 5
    assert sent == [], MOVED
    slider.value = 6
    slider.value = 5
    assert sent == [{"value"}, {"value"}], MOVED


def test_no_other_module_uses_those_parts():
    own = Path(internals.__file__)
    private = set(re.findall(r"\.(_\w+)", own.read_text("utf-8")))
    assert len(private) == 5
    for file in set(own.parents[2].rglob("*.py")) - {own}:
        assert private.isdisjoint(re.findall(r"\w+", file.read_text("utf-8"))), file
