"""Blocks of work on threads, in an order that does not depend on how many there are."""

import numbers
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from somwidgets.progress import step

Task = TypeVar("Task")
Result = TypeVar("Result")


def thread_count(n_jobs: int | None = None) -> int:
    """The threads to use: all CPUs that this process may use, unless told otherwise."""
    is_whole = isinstance(n_jobs, numbers.Integral) and not isinstance(n_jobs, bool)
    if n_jobs is not None and not (is_whole and n_jobs):
        raise ValueError(
            f"n_jobs must be a number of threads, or -1 for all CPUs, -2 for all but one and so "
            f"on, not {n_jobs!r}."
        )
    if sys.platform in ("emscripten", "wasi"):
        return 1
    if n_jobs is not None and n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count  # knows affinity masks and container quotas

    asked = os.environ.get("OMP_NUM_THREADS", "")
    usable = min(int(asked), cpu_count()) if asked.isdigit() and int(asked) else cpu_count()
    return usable if n_jobs is None else max(1, usable + 1 + int(n_jobs))


@cache
def _blas() -> ThreadpoolController:
    # SciPy has a BLAS of its own, and only what is loaded by now can be limited later.
    import scipy.linalg  # noqa: F401

    return ThreadpoolController().select(user_api="blas")


class _SingleThreadedBlas:
    """The limit is process-wide, so only the last of overlapping users may lift it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = _blas().limit(limits=1)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


single_threaded_blas = _SingleThreadedBlas()


class Workers:
    """Runs tasks on a pool, yields results in task order, and reports progress."""

    def __init__(
        self, executor: ThreadPoolExecutor | None, threads: int, tell: Callable[[float], None]
    ) -> None:
        self._executor, self._threads, self._tell = executor, threads, tell
        self._done = 0
        self.total = 0

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        queue = list(tasks)
        if self._executor is None or len(queue) < 2:
            yield from map(work, queue)
            return
        # A short window bounds memory, and the wait after an interrupt.
        running: deque[Future[Result]] = deque()
        for task in queue:
            running.append(self._executor.submit(work, task))
            if len(running) > 2 * self._threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def advance(self, amount: int) -> None:
        """Count work as done. Quick work never shows a bar."""
        self._done += amount
        self._tell(self._done / max(self.total, 1))

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(cancel_futures=True)


@contextmanager
def workers(n_jobs: int | None = None, title: str | None = None) -> Iterator[Workers]:
    """A pool of threads, with BLAS held to one thread. A title turns the progress bar on."""
    threads = thread_count(n_jobs)
    with single_threaded_blas, step(title) as tell:
        pool = Workers(ThreadPoolExecutor(threads) if threads > 1 else None, threads, tell)
        try:
            yield pool
        finally:
            pool.close()


def blocks(total: int, most: int) -> list[slice]:
    """Equal slices of at most ``most`` items; an even number of them, if more than one."""
    count = -(-total // max(1, most))
    count += count % 2 if 1 < count < total else 0
    return [slice(total * i // count, total * (i + 1) // count) for i in range(count)]
