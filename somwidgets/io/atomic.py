"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` once the block has ended without error.

    A new file gets the usual permissions, a replaced one keeps its own, and a link is followed.
    """
    given = Path(path).expanduser()
    if given.exists() and not given.is_file():
        # A pipe or a device must not be replaced; for a folder, this raises the right error.
        with given.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(given))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"{given} is read-only. Choose another name, or make it writable.")
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        file = draft.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(given)) from None
    try:
        with file:
            yield file
        # Opened anew, since a wrapper such as TextIOWrapper may have closed the file.
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
