"""A real corpus that needs no download: the docstrings of the installed SciPy."""

import importlib
import inspect
import re
import warnings

import numpy as np
import pandas as pd

_MODULES = (
    "cluster.hierarchy",
    "cluster.vq",
    "fft",
    "integrate",
    "interpolate",
    "io",
    "linalg",
    "ndimage",
    "optimize",
    "signal",
    "signal.windows",
    "sparse",
    "sparse.csgraph",
    "sparse.linalg",
    "spatial",
    "spatial.distance",
    "special",
    "stats",
)
_HEADING = re.compile(r"^([A-Z][\w ]+)\n-{3,}[ \t]*$", re.MULTILINE)
# Examples are code and references are names; the lists of methods repeat for every distribution.
_LEFT_OUT = {"Examples", "References", "Methods"}
_SHORTEST = 80


def scipy_docs() -> pd.DataFrame:
    """The documentation of SciPy's public functions and classes, over a thousand texts.

    The texts are the SciPy developers', and vary with the installed version.

    Returns
    -------
    DataFrame
        "name" (such as "linalg.svd"), "module" ("linalg") and "text", without the examples,
        references and lists of methods.
    """
    rows = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Deprecated names warn when they are looked up.
        for path in _MODULES:
            module = importlib.import_module(f"scipy.{path}")
            for name in sorted(set(module.__all__)):
                member = getattr(module, name, None)
                text = _prose(member.__doc__ or "") if callable(member) else ""
                if len(text) >= _SHORTEST:
                    rows.append((f"{path}.{name}", path.split(".")[0], text))
    frame = pd.DataFrame(rows, columns=["name", "module", "text"])
    return frame.drop_duplicates("text", ignore_index=True).astype({"module": "category"})


def scipy_doc_links(frame: pd.DataFrame) -> np.ndarray:
    """The pairs of texts of which one names the other under "See Also".

    Parameters
    ----------
    frame : DataFrame
        The result of :func:`scipy_docs`, or some of its rows.

    Returns
    -------
    ndarray of shape (links, 2)
        Row numbers in ``frame``: each pair once, the lower first.
    """
    if not {"name", "text"} <= set(getattr(frame, "columns", ())):
        raise ValueError('The frame needs the columns "name" and "text". Pass scipy_docs().')
    rows = {name: row for row, name in enumerate(frame["name"])}
    pairs = set()
    for row, (name, text) in enumerate(zip(frame["name"], frame["text"], strict=True)):
        for target in _see_also(text):
            spellings = (f"{name.rpartition('.')[0]}.{target}", target.removeprefix("scipy."))
            other = next((rows[spelling] for spelling in spellings if spelling in rows), row)
            if other != row:
                pairs.add((min(row, other), max(row, other)))
    return np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2)


def _sections(text: str) -> tuple[str, list[tuple[str, str]]]:
    summary, *rest = _HEADING.split(text)
    return summary, list(zip(rest[::2], rest[1::2], strict=True))


def _prose(docstring: str) -> str:
    summary, sections = _sections(inspect.cleandoc(docstring))
    kept = (f"{head}\n{'-' * len(head)}{body}" for head, body in sections if head not in _LEFT_OUT)
    return (summary + "".join(kept)).strip()


def _see_also(text: str) -> list[str]:
    """The names that begin the section's entries. Indented lines and text after " :" describe."""
    bodies = (body for head, body in _sections(text)[1] if head.lower() == "see also")
    entries = (line for body in bodies for line in body.splitlines() if line[:1].strip())
    heads = (re.sub(r":\w+:(?=`)", "", entry).partition(":")[0] for entry in entries)
    return [name for head in heads for name in re.findall(r"[A-Za-z_](?:[\w.]*\w)?", head)]
