"""The built browser code."""

from functools import cache
from importlib.resources import files


@cache
def static_text(name: str) -> str:
    return (files("somwidgets") / "static" / name).read_text(encoding="utf-8")
