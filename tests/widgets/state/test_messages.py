"""What a view is to the kernel's messages, and to pickle."""

import json
import pickle

import comm
import numpy as np
import pytest

import somwidgets as sw


class Gateway(comm.base_comm.BaseComm):
    """Notes each message's size, and keeps the state as a browser would."""

    def __init__(self, **options):
        self.sizes, self.state = [], {}
        super().__init__(**options)

    def publish_msg(self, msg_type, data=None, metadata=None, buffers=None, **keys):
        buffers, data = buffers or [], data or {}
        self.sizes.append(len(json.dumps(data)) + sum(map(len, buffers)))
        self.state |= data.get("state", {})
        self.state |= {
            name: one for (name,), one in zip(data.get("buffer_paths", []), buffers, strict=True)
        }

    def buffer(self, name):
        value = self.state[name]
        return b"".join(map(self.state.get, value["$pieces"])) if isinstance(value, dict) else value


def test_no_message_reaches_10_mib_at_a_million_rows(monkeypatch):
    monkeypatch.setattr(comm, "create_comm", Gateway)
    rng = np.random.default_rng(0)
    rows, som = rng.random((1_000_000, 2)), sw.SOM.from_codebook(rng.random((3, 3, 2)))
    view = sw.SkyView(som.map(rows), color_by="x0", size_by="x1", repel=False)
    gateway, names = view.comm, ["_setup", *view.trait_names(feed=True)]
    for step in (lambda: None, lambda: setattr(view, "placement", "forces"), view.send_state):
        step()
        assert [name for name in names if gateway.buffer(name) != getattr(view, name)] == []
    assert sum(len(getattr(view, name)) for name in names) > 15 << 20
    assert max(gateway.sizes) * 4 / 3 < 10 << 20
    view.close()
    assert not any(value for name, value in gateway.state.items() if name.startswith("_piece"))


def test_pickling_a_view_points_to_save(iris_mapping):
    with pytest.raises(TypeError, match=r"view\.save"):
        pickle.dumps(sw.Explorer(iris_mapping))


def test_saving_a_closed_view_says_that_it_is_closed(iris_mapping, tmp_path):
    view = sw.SkyView(iris_mapping)
    view.close()
    with pytest.raises(ValueError, match="This view is closed"):
        view.save(tmp_path / "sky.html")
