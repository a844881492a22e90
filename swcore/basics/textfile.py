"""The one place where a file's bytes are read and decoded."""

import codecs
import os
import re
from pathlib import Path

from charset_normalizer import from_bytes

from swcore.basics import formats, maxima
from swcore.errors import InputError

Source = str | os.PathLike[str]

# UTF-32 comes first because its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def checked_path(path: object) -> Path:
    """Return `path` as a Path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, not {formats.shown(path)}.")
    return Path(os.fsdecode(path))


def read_bytes(path: Source) -> bytes:
    """A file's content, reading no more than is needed to see that it is too large."""
    source = checked_path(path)
    try:
        with source.open("rb") as file:
            return checked_size(file.read(maxima.FILE_BYTES + 1))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid file name"
        raise InputError(f"Cannot read {formats.shown(str(source))}: {reason}.") from None


def write_bytes(path: Source, content: bytes) -> None:
    """Write a file, or say why that cannot be done."""
    target = checked_path(path)
    try:
        target.write_bytes(content)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a valid file name"
        raise InputError(f"Cannot write {formats.shown(str(target))}: {reason}.") from None


def checked_size(content: bytes) -> bytes:
    """Return the content if it is within the size limit."""
    if len(content) > maxima.FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {maxima.FILE_BYTES // 2**20} MB.")
    return content


def decode(content: bytes, guess: bool) -> str:
    """Text from bytes in any common encoding, with every line ending in a line feed.

    Unicode and Western European text are recognised. Other code pages can only be guessed, which may garble
    letters but never digits: `guess` says whether that is acceptable.
    """
    text = _decoded(checked_size(content), guess)
    if text is None or "\0" in text:
        raise InputError("The file is not text in a known encoding. Save it again as UTF-8.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(content: bytes, guess: bool) -> str | None:
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if marked is None and b"\0" in content:
        marked = "utf-16-be" if content[0::2].count(0) > content[1::2].count(0) else "utf-16-le"
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            return None
    # Western accents come one or two at a time, and do not look like UTF-8. This is too little for a detector.
    if not re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]", content):
        return content.decode("cp1252", errors="replace")
    if not guess:
        return None
    match = from_bytes(content).best()
    return str(match) if match and not match.encoding.startswith("utf") else content.decode(errors="replace")
