"""Errors and warnings that say where in a file the cause lies."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

#: While files from an archive are read: the folder that they were unpacked to, and its shown name.
SHOWN_FOLDER: ContextVar[tuple[Path, Path] | None] = ContextVar("shown_folder", default=None)


class FileFault(ValueError):
    """A file that cannot be read. The message names the file and, in text, the line."""


def fault(path: Path, line: int | None, message: str) -> FileFault:
    return FileFault(placed(path, line, message))


def placed(path: Path, line: int | None, message: str) -> str:
    if (folders := SHOWN_FOLDER.get()) and path.parent == folders[0]:
        path = folders[1] / path.name
    return f"{path}: {message}" if line is None else f"{path}, line {line}: {message}"


def quoted(text: object) -> str:
    """A value from a file, short enough for a message."""
    words = str(text)
    return repr(words if len(words) <= 40 else words[:40] + "…")


def listed(texts: Iterable[object], most: int = 5, show: Callable[[object], str] = quoted) -> str:
    """The first few of many values, and how many more there are."""
    every = list(texts)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(map(show, every[:most])) + more


def warn(message: str) -> None:
    """Warn, pointing at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "somwidgets":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextmanager
def reading(path: Path, kind: str, advice: str = "Copy or save it again.") -> Iterator[None]:
    """Blame the file for whatever a library's decoder raises: their errors are of every type."""
    try:
        yield
    except (FileFault, FileNotFoundError, PermissionError, IsADirectoryError, Warning):
        raise
    except Exception as error:
        detail = str(error)[:200].rstrip(".") or type(error).__name__
        raise fault(
            path,
            None,
            f"this is not {kind}, or it is cut short or corrupt ({detail}). {advice}",
        ) from error
