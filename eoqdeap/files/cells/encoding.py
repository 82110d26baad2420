"""Text from bytes, in whatever encoding a spreadsheet or an editor saved it."""

import codecs
import re
from pathlib import Path

from eoqdeap.errors import InputError
from eoqdeap.remarks import Remarks

log = Remarks(__name__)

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ADVICE = "name a table's encoding, as in --encoding cp1252 or --encoding utf-16"
WESTERN = "cp1252"
OTHER_CODE_PAGES = [
    "cp1250", "cp1251", "cp850", "mac_roman", "cp1253", "cp1254", "cp1256",
    "cp932", "gb18030", "cp949", "big5",
]  # fmt: skip
# What another code page looks like when it is read as the western one: undefined bytes, a run
# of accents, a sign inside a word, or an accented capital after a small letter.
_NOT_WESTERN = re.compile(
    r"\ufffd|[^\x00-\x7f]{4}|[A-Za-z][\xa1-\xac\xaf\xb1-\xb3\xb6\xb8\xb9\xbb-\xbf\u201a\u201e"
    r"\u2020\u2021\u02c6\u2030\u0192]+[a-z]|[a-z][\xc0-\xd6\xd8-\xde\u0160\u017d\u0178][a-z]"
)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    marked = (name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark))
    encoding = next(marked, None) or encoding or _guess_encoding(data, path)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try utf-8 or cp1252") from None
    except UnicodeError as error:
        raise InputError(f"{path}: expected text in {encoding}: {error}; {ADVICE}") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{path}: expected text, but this is a binary file; if it is text, {ADVICE}"
        )
    return text


def _guess_encoding(data: bytes, path: Path) -> str:
    start = data[:4096]
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    as_utf8 = data.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if 3 * broken <= len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) or not broken:
        return "utf-8"  # a stray byte in it is an error, not another encoding
    guess = WESTERN
    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())[:100_000]
    if _NOT_WESTERN.search(telling.decode(WESTERN, "replace")):
        import charset_normalizer

        best = charset_normalizer.from_bytes(telling, cp_isolation=OTHER_CODE_PAGES).best()
        guess = best.encoding if best else guess
    log.warning(
        "%s is not UTF-8, and was read as %s. If names look wrong, save it as UTF-8 or, for a "
        "table, give --encoding.",
        path,
        guess,
    )
    return guess
