"""The library's messages in the words of the command line."""

import ast
import re
import shlex

_ARGUMENT = re.compile(
    r"\b(sep|decimal|encoding|header|sheet|variable|features|labels|text|columns|nodata|missing"
    r"|scale|categorical|sample_weight|feature_weights|sample_dims)="
    r"(?:(\['[^'\\]*'(?:, '[^'\\]*')*\]|\{'[^'\\]*': '\w+'\})|((?=[., ]|$)))?"
)
_ROW_SHAPE = re.compile(r"\brow_shape=\((\d+(?:, \d+)*),?\)")


def as_options(message: str) -> str:
    """The library's messages name arguments, and here they are options."""

    def option(found: re.Match[str]) -> str:
        value = "" if found[2] is None else f" {_as_typed(found[2])}"
        return (
            f"--{found[1].replace('_', '-')}{value}"
            if found[2] or found[3] is not None
            else f"--{found[1]}="
        )

    message = _ROW_SHAPE.sub(lambda found: f"--row-shape {found[1].replace(', ', 'x')}", message)
    return _ARGUMENT.sub(option, message)


def _as_typed(value: str) -> str:
    """A dict or a list of Python's, as it is written on the command line."""
    parsed = ast.literal_eval(value)
    parts = map("=".join, parsed.items()) if isinstance(parsed, dict) else parsed
    return shlex.quote(",".join(f'"{part}"' if "," in part else part for part in parts))
