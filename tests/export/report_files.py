"""Reading a saved report, as anyone who is given the file could."""

import base64
import json
import re
import zlib
from html.parser import HTMLParser

import numpy as np


def inflated(data):
    return zlib.decompress(base64.b64decode(data))


def decoded(data):
    """Every piece of an archive, used or not, and its root."""
    raw = inflated(data)
    end = 4 + int.from_bytes(raw[:4], "little")
    header, pieces = json.loads(raw[4:end]), []

    def resolved(value):
        if isinstance(value, list):
            return [resolved(inner) for inner in value]
        if not isinstance(value, dict):
            return value
        if isinstance(value.get("$piece"), int):
            return pieces[value["$piece"]]
        return {key: resolved(inner) for key, inner in value.items()}

    for piece in header["pieces"]:
        if "value" in piece:
            pieces.append(resolved(piece["value"]))
            continue
        _, offset, size = piece["planes"]["$array"]
        kind, lag = np.dtype("<" + piece["kind"]), piece["lag"]
        planes = np.frombuffer(raw, np.uint8, size, end + offset).reshape(kind.itemsize, -1)
        numbers = planes.T.flatten().view(kind)
        for start in range(min(lag, len(numbers))):
            numbers[start::lag] = np.cumsum(numbers[start::lag], dtype=kind)
        pieces.append(numbers / piece["divisor"] if piece["divisor"] else numbers)
    return pieces, resolved(header["root"])


class ReportFile(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.html = path.read_text(encoding="utf-8")
        self.tags, self.words, self.code = [], "", {}
        self.feed(self.html)
        data = re.search(r'id="report-data">([^<]*)<', self.html)[1]
        self.pieces, self.views = decoded(data)
        self.arrays = [piece for piece in self.pieces if isinstance(piece, np.ndarray)]
        #: All that can be read in it, but for our own script and style.
        self.everything = (
            self.words + str(self.tags) + inflated(data).decode(errors="replace")
        ).lower()

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.cdata_elem in ("script", "style"):
            self.code[self.cdata_elem] = text
        else:
            self.words += text

    def named(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def feed_data(self, feed, view=0):
        return [variant["data"] for variant in self.views[view]["feeds"].get(feed, [])]

    def offered(self, feed, param, view=0):
        return {variant["params"][param] for variant in self.views[view]["feeds"].get(feed, [])}

    def columns(self, view=0):
        return {column["name"]: column for column in self.feed_data("_table", view)[0]["columns"]}
