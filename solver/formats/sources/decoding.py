"""Finding the character encoding of a text file, and decoding it."""

import codecs
import re

from solver.formats.sources.source import Origin, Source
from solver.formats.sources.text import Text
from solver.model.errors import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORD = re.compile(rb"[A-Za-z ]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*")
# What Polish letters turn into when they are read as Windows Western.
_POLISH = re.compile(rb"[\xa3\xaf\xb3\xb9\xbf\x8c\x8f\x9f][A-Za-z\xd3\xf3]|[a-z][\xb9\xbf\x9f]")


def decode(data: bytes, origin: Origin) -> Text:
    """With `\\n` for every line end. A byte-order mark outranks the stated encoding."""
    source = Source(origin)
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _stated(data, source) or _unmarked_utf16(data[:4000].rstrip(b"\0"))
    try:
        content = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        line = data.count(b"\n", 0, start) + 1
        if encoding:
            remedy = "Save it again as UTF-8, or give the right --encoding"
            raise source.error(line, f"the text is not valid {encoding}", remedy) from None
        encoding = _code_page(data)
        content = data.decode(encoding, "replace")
        word = _WORD.search(data, max(start - 20, 0))
        sample = quoted(word[0].decode(encoding, "replace").strip() if word else "")
        remedy = "If that is wrong, give --encoding, as in --encoding cp1250 for Polish or Czech"
        source.warn(line, f"not valid UTF-8, so read as {encoding}, which gives {sample}", remedy)
    source.note(f"encoding {(encoding or 'utf-8').removesuffix('-sig')}")
    content = content.rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n")
    content = content.replace("\r", "\n").replace("\ufeff", "").replace("\u200b", "")
    if (place := content.find("\0")) >= 0:
        line = content.count("\n", 0, place) + 1
        raise source.error(line, "this is binary data, not text", "Save it as CSV or as .xlsx")
    return Text(origin, content)


def _stated(data: bytes, source: Source) -> str | None:
    """Beside the problem may lie a plan that we wrote, and that is always UTF-8."""
    encoding = source.stated.encoding
    if encoding and len(source.reading.files) > 1 and b"\0" not in data:
        try:
            data.decode()
        except UnicodeDecodeError:
            return encoding
        return None
    return encoding


def _unmarked_utf16(head: bytes) -> str | None:
    for offset, codec in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) // 4:
            return codec
    return None


def _code_page(data: bytes) -> str:
    """Windows Western unless its reading is gibberish: a few labels are too little to go by."""
    from charset_normalizer import from_bytes

    lenient = data[: 1 << 22].decode("utf-8", "replace")
    if lenient.count("\ufffd") * 3 < len(lenient) - len(lenient.encode("ascii", "ignore")):
        return "utf-8"
    sample = b" ".join(_WORD.findall(data[: 1 << 22]))
    pages = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "shift_jis", "gb18030"]
    matches = from_bytes(sample[:20_000], cp_isolation=pages)
    best = matches.best()
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if best is None or (western and western[0].chaos <= best.chaos + 0.1):
        return "cp1250" if _POLISH.search(sample) else "cp1252"
    return best.encoding
