"""From a path to text, whatever encoding it was saved in."""

import codecs
import re
import stat
import unicodedata
import warnings
from pathlib import Path

from ...errors import InputError, TierflowWarning
from .limits import MOST_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
}
_FOREIGN_WORD = re.compile(r"[A-Za-z]{0,30}[^\x00-\x7f][A-Za-z\x80-\U0010ffff]{0,30}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_USUAL_SIGNS = "\xa0€£°§©®×–—‘’“”„«»…µ²"


def read_text(path: str | Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page, without its mark."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: str | Path) -> bytes:
    """The content of an ordinary file, or an error that says why it cannot be read."""
    try:
        mode = Path(path).stat().st_mode
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
            raise InputError(str(path), f"is {kind}, not a file. Give the name of a file.")
        with Path(path).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(str(path), "no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(str(path), f"cannot be read ({cause}). Check the name.") from None
    if len(data) > MOST_BYTES:
        raise InputError(
            str(path), f"is larger than the limit of {MOST_BYTES // 10**6} MB. Split or trim it."
        )
    return data


def decode(data: bytes, where: str) -> str:
    """The text of a file's bytes, in the encoding that they show."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        encoding = encoding or ("utf-8" if _is_mostly_utf8(data) else None)
        if encoding:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(
                f"{where}, line {line}", f"is not valid {encoding.upper()}. Save it again as UTF-8."
            ) from None
        _refuse_binary(data.decode("latin-1"), where)
        text = _decode_code_page(data, where)
    return _refuse_binary(text, where).lstrip("\ufeff").rstrip("\x1a")


def _refuse_binary(text: str, where: str) -> str:
    if found := _CONTROL.search(text.rstrip("\x1a")):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{where}, line {line}",
            f"is not text: it holds the control character {ord(found[0]):#04x}. "
            "Save it as UTF-8 text.",
        )
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file is damaged, or joins two encodings. No code page would read it right."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= 2 * broken


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_code_page(data: bytes, where: str) -> str:
    """No code page marks itself, so take the one that gives the likeliest words, and say so."""
    readings = {}
    for page in _CODE_PAGES:
        try:
            readings[page] = data.decode(page)
        except UnicodeDecodeError:
            continue
    if not readings:
        raise InputError(where, "is in an unknown encoding. Save it again as UTF-8.")
    page = min(readings, key=lambda page: _oddness(readings[page]))
    text = readings[page]
    if word := _FOREIGN_WORD.search(text):
        line = text.count("\n", 0, word.start()) + 1
        warnings.warn(
            f"{where} is not UTF-8, and was read as Windows {_CODE_PAGES[page]} ({page}). "
            f'If "{word[0]}" on line {line} is misspelt, save the file as UTF-8.',
            TierflowWarning,
            stacklevel=2,
        )
    return text


def _oddness(text: str) -> int:
    """How many words have signs among their letters, mixed scripts, or nothing but accents."""
    odd = 0
    for word in _FOREIGN_WORD.findall(text[:200_000]):
        letters = [letter for letter in word if letter not in _USUAL_SIGNS]
        scripts = {unicodedata.name(letter, "?").split()[0] for letter in letters}
        odd += (
            not all(letter.isalpha() for letter in letters)
            or "HALFWIDTH" in scripts
            or "ƒ" in letters  # how katakana looks in a Western code page
            or ("LATIN" in scripts and len(scripts) > 1)
            or ("LATIN" in scripts and len(letters) > 2 and min(letters) > "z")
        )
    return odd
