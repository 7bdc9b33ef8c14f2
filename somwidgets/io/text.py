"""Text in any encoding and with any line ends, as UTF-8 with line feeds."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.unpack import read_bytes
from somwidgets.limits import MAX_LINE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LEAST_GUESSED = 64
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp874", "cp932", "cp949", "cp950", "gb18030"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7a\x80-\xff]{0,40}")
# Other code pages, read as Western, give runs of accents, or symbols inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[a-z][³¹¿¾¼£¥ª±][a-z]|[ƒ†‡ˆ‹›¤¦¨¬¯¸ÐÞ\ufffd]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_PROBE_BYTES = 4096


def read_text(path: Path, encoding: str | None = None, *, warn_of_guess: bool = True) -> bytes:
    """The text of a file, plain or gzipped. It stays bytes, which pandas reads fastest."""
    data = read_bytes(path)
    encoding = encoding or _marked_encoding(data)
    head = data[:_PROBE_BYTES]
    if encoding is None and len(_CONTROL.findall(head)) > 8 + len(head) / 20:
        raise fault(path, 1, "this is not text. Save the table as CSV, xlsx or Parquet.")
    if encoding is not None or not data.isascii():
        text = _decode(path, data, encoding, warn_of_guess).lstrip("\ufeff")
        data = unicodedata.normalize("NFC", text).encode(errors="replace")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old exports pad with NUL and end with Ctrl-Z.
    data = data.replace(b"\0", b" ").removesuffix(b"\x1a")
    _check_line_lengths(path, data)
    return data


def numbered_lines(data: bytes) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers from 1."""
    line, end = 1, 0
    for match in re.finditer(rb"[^\n]+", data):
        line, end = line + match.start() - end, match.end()
        text = match[0].decode()
        if not text.isspace():
            yield line, text


def line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1


def skip_lines(data: bytes, count: int) -> int:
    """The offset after so many lines."""
    return sum(map(len, islice(io.BytesIO(data), count)))


def _check_line_lengths(path: Path, data: bytes) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise fault(
                path,
                line_at(data, start),
                f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MB. "
                "Save one row a line.",
            )
        start = end + 1


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # In UTF-16, every other byte of digits and separators is zero.
    head = data[:_PROBE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(path: Path, data: bytes, encoding: str | None, warn_of_guess: bool) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    words = list(dict.fromkeys(m[0] for m in islice(_FOREIGN_WORD.finditer(data), 2000)))
    guess = None if encoding else _guess_code_page(b" ".join(words))
    if guess is not None:
        try:
            text = data.decode(guess)
        except UnicodeDecodeError:
            guess = None
    if guess is None:
        raise fault(
            path,
            line,
            f"the text is not {encoding or 'UTF-8'} here. Retype that line, save the file as "
            "UTF-8, or name its code page, as in encoding='cp1252'.",
        )
    if warn_of_guess:
        example = quoted(words[0].decode(guess, "replace"))
        advice = f"If {example} is misspelt, name the right one with encoding=."
        warn(placed(path, line, f"the text is not UTF-8, and was read as {guess}. {advice}"))
    return text


def _guess_code_page(words: bytes) -> str | None:
    as_utf8 = words.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if sum(not letter.isascii() for letter in as_utf8) - broken >= broken:
        return None  # UTF-8 with a few foreign bytes: any one code page would garble the rest.
    if not _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    # It takes a word or two of Cyrillic for Korean, unless it sees them several times.
    repeated = b" ".join([words] * (1 + _LEAST_GUESSED // len(words)))
    best = from_bytes(repeated, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else None
