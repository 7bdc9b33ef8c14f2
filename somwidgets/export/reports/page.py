"""The HTML file around a report, with the policy that keeps it off the network."""

import base64
import hashlib
import re
from html import escape

from somwidgets.export.reports.prose import Heading
from somwidgets.widgets.bundle import static_text


def _source(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def contents_html(headings: list[Heading]) -> str:
    lines = "".join(
        f'<li class="level-{one.level}"><a href="#{one.anchor}">{escape(one.text)}</a></li>\n'
        for one in headings
        if one.level <= 3
    )
    return f'<nav class="contents" aria-label="Contents"><p>Contents</p><ol>{lines}</ol></nav>'


def page_html(title: str, body: str, data: str) -> str:
    """``body`` is HTML, and ``data`` is base64."""
    style = static_text("widget.css") + static_text("report.css")
    script = re.sub(r"<(?=/script|!--)", r"\\x3c", static_text("report.js"), flags=re.IGNORECASE)
    policy = (
        f"default-src 'none'; script-src {_source(script)}; style-src {_source(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta http-equiv="x-dns-prefetch-control" content="off">
<meta name="referrer" content="no-referrer">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<link rel="icon" href="data:,">
<style>{style}</style>
</head>
<body>
<main>
{body}
</main>
<script type="application/octet-stream" id="report-data">{data}</script>
<script>{script}</script>
</body>
</html>
"""
