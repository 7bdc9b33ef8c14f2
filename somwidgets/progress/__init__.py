"""What is told while work goes on: a printed line, and a bar for one step or several in a row."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import Any, TextIO

_QUIET_SECONDS = 1.0
_TICK_SECONDS = 0.25
# A step whose part of the whole is not known takes this share of what is left.
_SHARE_OF_REST = 0.25


def say(text: str, file: TextIO | None = None) -> None:
    """Print, with an escape for each letter that the stream's encoding lacks."""
    stream = file or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


class _Bar:
    """Shows nothing of quick work, and leaves nothing behind."""

    def __init__(self, layout: str, ends: dict[str, float], *, is_shown: bool = True) -> None:
        self._layout, self._ends, self._is_shown = layout, ends, is_shown
        self._started, self._lock = time.monotonic(), threading.Lock()
        self._title, self._share = "", 0.0
        self._tqdm: Any = None

    @contextmanager
    def step(self, title: str) -> Iterator[Callable[[float], None]]:
        outer, start = self._title, self._share
        end = self._ends.get(title, start + _SHARE_OF_REST * (1 - start))
        self._title = title
        if self._tqdm is not None:
            self.show()
        try:
            yield lambda share: self.show(start + share * (end - start))
        finally:
            self._title, self._share = outer or title, max(self._share, end)

    def show(self, share: float = 0) -> None:
        with self._lock:
            self._share = max(self._share, min(share, 1))
            if not self._is_shown or time.monotonic() - self._started < _QUIET_SECONDS:
                return
            if self._tqdm is None:
                self._open()
            if not self._tqdm.disable:
                self._tqdm.update(self._share - self._tqdm.n)
                self._tqdm.set_description_str(self._title, self._title != self._tqdm.desc)

    def _open(self) -> None:
        from tqdm.auto import tqdm

        options = {"desc": self._title, "initial": self._share, "bar_format": self._layout}
        options |= {"total": 1, "leave": False, "miniters": 0}
        if not any(base.__module__ == "tqdm.notebook" for base in tqdm.__mro__):
            # None hides the bar where standard error is a file or a pipe.
            self._tqdm = tqdm(disable=False if "ipykernel" in sys.modules else None, **options)
            return
        from somwidgets.progress.notebook_bar import NotebookBar

        self._tqdm = NotebookBar(**options)

    def print(self, line: str) -> None:
        with self._lock:
            if self._tqdm is not None:
                self._tqdm.clear()
            say(line)

    def close(self) -> None:
        with self._lock:
            self._is_shown = False
            if self._tqdm is not None:
                self._tqdm.close()


_shared: ContextVar[_Bar | None] = ContextVar("shared_bar", default=None)


@contextmanager
def step(title: str | None) -> Iterator[Callable[[float], None]]:
    """Yields a function to tell the share that is done. Without a title nothing is shown."""
    if title is None:
        yield lambda share: None
    elif (shared := _shared.get()) is not None:
        with shared.step(title) as tell:
            yield tell
    else:
        bar = _Bar("{desc}: {percentage:3.0f}%|{bar}| {remaining} left", {title: 1})
        try:
            with bar.step(title) as tell:
                yield tell
        finally:
            bar.close()


@contextmanager
def one_bar(ends: dict[str, float], *, is_shown: bool) -> Iterator[Callable[[str], None]]:
    """All steps within share a bar. ``ends`` has the share that is done after some of them.

    Yields a function that prints a line without running into the bar.
    """
    bar, is_over = (
        _Bar("{desc}: {percentage:3.0f}%|{bar}|", ends, is_shown=is_shown),
        threading.Event(),
    )

    def show_when_slow() -> None:
        # Reading a file, for one, never says how far it is.
        while not is_over.wait(_TICK_SECONDS):
            bar.show()

    if is_shown:
        with suppress(RuntimeError):  # Python in a browser has no threads.
            threading.Thread(target=copy_context().run, args=[show_when_slow], daemon=True).start()
    outer = _shared.set(bar)
    try:
        yield bar.print
    finally:
        _shared.reset(outer)
        is_over.set()
        bar.close()
