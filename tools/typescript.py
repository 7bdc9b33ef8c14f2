"""Python's annotations as TypeScript, for the values that widgets/state/wire.py packs."""

import dataclasses
import inspect
import json
import re
import textwrap
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np

_PLAIN: dict[Any, str] = {
    Any: "unknown",
    NoneType: "null",
    bool: "boolean",
    bytes: "Bytes",
    float: "number",
    int: "number",
    str: "string",
    np.ndarray: "Numbers",
}
_ARRAYS = {np.float32: "Float32Array", np.uint16: "Uint16Array"}


def comment(text: str | None, indent: str = "") -> str:
    if not text:
        return ""
    lines = textwrap.wrap(text.replace("``", "`"), 92)
    return f"{indent}/** " + f"\n{indent} *  ".join(lines) + " */\n"


def field_comments(owner: type) -> dict[str, str]:
    """The ``#:`` comment above each field of a class."""
    found = re.findall(r"((?:^ +#: .*\n)+) +(\w+)", inspect.getsource(owner), re.MULTILINE)
    return {name: " ".join(re.findall(r"#: (.*)", lines)) for lines, name in found}


class TypeScript:
    """Translates annotations, and collects an interface for each class that they name."""

    def __init__(self) -> None:
        self._classes: dict[str, type] = {}
        self._interfaces: dict[str, str] = {}

    def of(self, hint: Any) -> str:
        origin, parts = get_origin(hint), get_args(hint)
        if hint in _PLAIN:
            return _PLAIN[hint]
        if origin in (Union, UnionType):
            return " | ".join(dict.fromkeys(map(self.of, parts)))
        if origin is Literal:
            return " | ".join(map(json.dumps, parts))
        if origin is np.ndarray:
            return _ARRAYS[get_args(parts[1])[0]]
        if origin is list or (origin is tuple and parts[-1] is Ellipsis):
            item = self.of(parts[0])
            return f"({item})[]" if " | " in item else f"{item}[]"
        if origin is tuple:
            return f"[{', '.join(map(self.of, parts))}]"
        if origin is dict:
            return f"Record<{', '.join(map(self.of, parts))}>"
        if is_typeddict(hint) or dataclasses.is_dataclass(hint):
            return self._named(hint)
        raise TypeError(f"{hint!r} cannot be sent to the browser. Annotate it with a TypedDict.")

    def _named(self, owner: Any) -> str:
        name = owner.__name__
        if self._classes.setdefault(name, owner) is not owner:
            raise TypeError(f"Two types for the browser are called {name}. Rename one of them.")
        if name not in self._interfaces:
            notes, optional = field_comments(owner), getattr(owner, "__optional_keys__", ())
            lines = (
                comment(notes.get(key), "  ")
                + f"  {key}{'?' * (key in optional)}: {self.of(hint)};\n"
                for key, hint in get_type_hints(owner).items()
            )
            # A dataclass without a docstring gets its signature as one.
            about = None if (owner.__doc__ or "").startswith(f"{name}(") else owner.__doc__
            self._interfaces[name] = (
                f"{comment(about)}export interface {name} {{\n{''.join(lines)}}}\n"
            )
        return str(name)

    def interfaces(self) -> list[str]:
        return [self._interfaces[name] for name in sorted(self._interfaces)]
