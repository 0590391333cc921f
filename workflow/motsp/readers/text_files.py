"""The text of a file, however it was compressed and encoded."""

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress
from pathlib import Path

from motsp.errors import InputError
from motsp.readers.schema import warn

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
LINE = re.compile(r".*\n|.+")
_LINE_ENDS = ("\r\n", "\r", "\x85", "\u2028", "\u2029")
# Byte-order marks, zero-width spaces, direction marks and the end-of-file mark of DOS.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a"
_FOREIGN = {
    r"<(!doctype html|html|head|body|table)\b": "an HTML page",
    r"%PDF": "a PDF document",
    r"version https://git-lfs": "a Git LFS pointer",
}
# Windows writes these larger sets under the names of the smaller.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
GZIP_LIMIT = 1000 * 10**6
WORKBOOK_LIMIT = 250 * 10**6
# Tables of numbers shrink to about a tenth, and a file made to fill the memory to a thousandth.
_GREATEST_RATIO = 200
_ALWAYS_ALLOWED = 20 * 10**6
_CHUNK = 1 << 20
_LATIN = ("cp1252", "cp1250")  # In order of preference.
# What Windows saves in: the other alphabets, then Japanese, Chinese and Korean.
_PAGES = [*_LATIN, "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp874"]
_PAGES += ["cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"]
# What a wrong Latin page makes of a name: an undefined byte, a symbol before a letter
# ("Wroc³aw"), or accents and nothing else ("Ìîñêâà").
_GARBLED = re.compile(r"\ufffd|[\xa1-\xbf][^\W\d]|[\xc0-\u017f]{4}")
# The second byte of an East Asian character may be any from @ on.
_WORD = re.compile(rb"[0-9@-{}-\xff]+")
_SAMPLE_BYTES = 1 << 20
_SAMPLE_WORDS = 500


def read_text(path: str | Path) -> str:
    """The text of a file, gzipped or not, with every line ending in a plain newline."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: str | Path) -> bytes:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{path!r}: this is not a path") from None
    return _gunzip(data, str(path)) if data.startswith(b"\x1f\x8b") else data


def file_title(path: str | Path) -> str:
    """The file's name without its extensions, safe to print whatever bytes it holds."""
    stem = Path(Path(path).name.removesuffix(".gz")).stem
    return stem.encode(errors="replace").decode()


def checked_encoding(name: str) -> str:
    try:
        b"  ab".decode(name, "ignore")  # Refuses the codecs that give no text, such as base64.
        known = codecs.lookup(name).name
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"--encoding {name!r} is unknown; some known ones are utf-8, cp1252, cp932 and gbk"
        ) from None
    return _SUPERSETS.get(known, known)


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """A byte-order mark overrules `encoding`, which may be meant for another of the files."""
    text = _characters(data, source, encoding)
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n") if line_end[0] in text else text
    for character in _INVISIBLE:
        text = text.replace(character, "")
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty")
    for opening, kind in _FOREIGN.items():
        if re.match(rf"\s*(?:{opening})", text, re.IGNORECASE):
            raise InputError(f"{source}, line 1: this is {kind}, not a TSPLIB file or a table")
    return text


def _characters(data: bytes, source: str, encoding: str | None) -> str:
    marked = _declared_encoding(data)
    declared = marked or encoding
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared:
            line = data[: error.start].decode(declared, "replace").count("\n") + 1
            cause = f"the {declared.upper()} text is truncated or damaged"
            doubt = "" if marked else ", or --encoding is wrong"
            raise InputError(f"{source}, line {line}: {cause}{doubt}") from None
        text = data.decode("latin-1") if b"\0" in data else _guessed_text(data, source, error.start)
    except UnicodeError:
        raise InputError(f"{source}: this is not {declared} text") from None
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file; save it as TSPLIB, CSV or xlsx")
    return text


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero byte of each digit and separator.
    even, odd = data[0:1000:2], data[1:1000:2]
    if odd.count(0) > len(odd) / 3 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > odd.count(0):
        return "utf-16-be"
    return None


def check_unpacked(size: int, packed: int, limit: int, source: str) -> None:
    allowed = min(limit, max(_ALWAYS_ALLOWED, _GREATEST_RATIO * packed))
    if size > allowed:
        raise InputError(
            f"{source}: it unpacks to more than {allowed // 10**6} MB, the limit for a file of its "
            "size. If that is meant, give it as plain text"
        )


def kml_in_archive(data: bytes, source: str) -> bytes | None:
    """The KML file that a zip archive holds, if it is a KMZ file."""
    import zipfile

    with suppress(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError):
        archive = zipfile.ZipFile(io.BytesIO(data))
        for member in archive.infolist():
            if member.filename.casefold().endswith(".kml"):
                check_unpacked(member.file_size, len(data), WORKBOOK_LIMIT, source)
                return archive.read(member)
    return None


def _gunzip(data: bytes, source: str) -> bytes:
    """The size is counted first, in little memory: the one that the file states may be false."""
    try:
        size = 0
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while chunk := file.read(_CHUNK):
                size += len(chunk)
                check_unpacked(size, len(data), GZIP_LIMIT, source)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source}: the gzip file is truncated or damaged") from None


def _guessed_text(data: bytes, source: str, first_fault: int) -> str:
    """No file says which code page it is in. Only names depend on the guess, and one is shown."""
    line = data.count(b"\n", 0, first_fault) + 1
    start = data.rfind(b"\n", 0, first_fault) + 1
    found = _WORD.findall(data[start : first_fault + _SAMPLE_BYTES])
    words = [word for word in dict.fromkeys(found) if not word.isascii()][:_SAMPLE_WORDS]
    as_utf8 = data.decode(errors="replace")
    faults = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 2 * faults:
        raise InputError(
            f"{source}, line {line}: the UTF-8 text is damaged, or mixed with another. "
            "If it is not UTF-8, give --encoding"
        )
    page = _page(b" ".join(words)[:20_000])
    warn(
        f"{source}, line {line}: not UTF-8, so read as {page}. "
        f"If {words[0].decode(page, 'replace')[:40]!r} looks wrong, give --encoding"
    )
    return data.decode(page, "replace")


def _page(sample: bytes) -> str:
    """A few accents in Latin names are too little for the detector, which has the other cases."""
    import chardet

    garbled = {page: len(_GARBLED.findall(sample.decode(page, "replace"))) for page in _LATIN}
    latin = min(_LATIN, key=garbled.__getitem__)
    detected = codecs.lookup(chardet.detect(sample, include_encodings=_PAGES)["encoding"] or latin)
    letters = sample.replace(b" ", b"")
    is_latin = 2 * sum(byte > 127 for byte in letters) < len(letters) and not garbled[latin]
    is_turkish = detected.name == "cp1254" and any(
        byte in b"\xdd\xfd\xde\xfe\xf0" for byte in sample
    )
    if detected.name in (*_LATIN, "cp1254") or is_latin or len(letters) < 4:
        return detected.name if is_turkish else latin
    # The detector knows these two by the names of their other supersets.
    return {"big5hkscs": "cp950", "big5": "cp950", "gb2312": "gb18030"}.get(
        detected.name, detected.name
    )
