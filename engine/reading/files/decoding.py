"""From a file to its text, whichever way it was saved."""

import codecs
import re
from pathlib import Path

from engine.errors import EncodingError, InputError, Problem
from engine.limits import MAX_TABLE_BYTES

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp932", "cp936", "cp949", "cp950", "cp874"]
_OLD_WESTERN_PAGES = ["cp850", "mac_roman"]
# What other scripts look like when read as Western European: runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][¡-©«-¬®-±³µ¶¸¹¼-¿‚ƒ„†‡ˆ‰‹˜™›Ÿ][A-Za-z]|\ufffd")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_WOULD_WORK = (
    "Export a CSV file or workbook with a row for each trip, leg or stop, "
    "or get the timetable as a GTFS feed and use import-gtfs."
)
_SAVE_AS = "Open it in a spreadsheet, and save it as .xlsx or CSV."
_DOCUMENTS = (
    (r"<.*urn:(schemas-microsoft-com:office:spreadsheet|oasis:names:tc:opendocument)", "an XML spreadsheet", _SAVE_AS),
    (r"(<\?xml[^>]*>\s*)?<(!doctype html|html|table|meta|body)\b", "a web page (HTML)", _SAVE_AS),
    (r"<.*netex", "a NeTEx timetable (XML)", _WOULD_WORK),
    (r"<.*railml", "a railML timetable (XML)", _WOULD_WORK),
    (r"<.*transxchange", "a TransXChange timetable (XML)", _WOULD_WORK),
    (r"<\?xml|<!--|<[a-z][\w:.-]*(\s+[\w:.-]+=[^>]*)?>\s*<", "an XML file", _WOULD_WORK),
    (r'\{\s*["}]|\[\s*[\[{\]]|\[\s*"[^"]*"\s*[,\]]', "a JSON file", _WOULD_WORK),
)


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        if not path.is_file():
            cause = "This is a folder, not a file." if path.is_dir() else "There is no such file."
            raise InputError(Problem(cause, str(path)))
        if path.stat().st_size > limit:
            raise InputError(Problem(f"The file is larger than the limit of {limit >> 20} MB.", path.name))
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"The file cannot be read: {reason}.", str(path))) from error


def decode(data: bytes, file: str, encoding: str | None, notes: list[str]) -> str:
    """The text of `data`. A byte-order mark outranks `encoding`; a guessed code page is noted."""
    if data.startswith(b"%PDF"):
        raise InputError(Problem("This is a PDF, not a table. Copy its timetable into a spreadsheet.", file))
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known := marked or _unmarked_utf16(data):
        text = _decode_as(data, known, file)
    elif encoding:
        # One flag serves a whole folder, in which some files may be UTF-8 after all.
        text = _decode_as(data, encoding, file)
        text = _utf8(data) or text
    elif (utf8 := _utf8(data)) is not None:
        text = utf8
    else:
        text = _guess_code_page(data, file, notes)
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if _BINARY.search(text):
        raise _not_text(file)
    return text


def refuse_documents(text: str, file: str) -> None:
    """Says what a file is that is text, but no table."""
    start = text[:4000].lstrip()
    for pattern, kind, advice in _DOCUMENTS:
        if re.match(pattern, start, re.DOTALL | re.IGNORECASE):
            raise InputError(Problem(f"This is {kind}, not a table. {advice}", file))


def _not_text(file: str) -> InputError:
    return InputError(Problem("This is not a text table. Save it as CSV or as an .xlsx workbook.", file))


def _utf8(data: bytes) -> str | None:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return None


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 3 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 3 > odd.count(0):
        return "utf-16-be"
    return None


def _decode_as(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"The text is not valid {encoding}. Save it as UTF-8, or name its --encoding."
        raise EncodingError(Problem(cause, file, row)) from error
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding '{encoding}'. Usual ones are utf-8, cp1252 and cp1250.") from error


def _guess_code_page(data: bytes, file: str, notes: list[str]) -> str:
    if _BINARY.search(data.decode("latin-1")):
        raise _not_text(file)
    if re.search(r"[À-ſ]", data.decode("utf-8", "ignore")) and b"\xc3" in data:
        # Either reading would spell some station in two ways, and so split it in two.
        mixed = data.decode("utf-8", "replace")
        if mixed.count("\ufffd") < 20 * len(re.findall(r"[À-ÿ]", mixed)):
            row = mixed.count("\n", 0, mixed.index("\ufffd")) + 1
            cause = "The file mixes UTF-8 with another encoding. Save it as UTF-8, or name its --encoding."
            raise EncodingError(Problem(cause, file, row))
    page = "cp1252"
    # Detectors often mistake a few Western accents for another page, so they only get the doubtful cases.
    if _NOT_WESTERN.search(data.decode(page, "replace")):
        from charset_normalizer import from_bytes

        best = from_bytes(data, cp_isolation=_CODE_PAGES + _OLD_WESTERN_PAGES).best()
        if best is None:
            cause = "The file is not UTF-8, and its code page is unclear. Name it, as in --encoding cp1250."
            raise EncodingError(Problem(cause, file))
        page = best.encoding
    text = _decode_as(data, page, file)
    word = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
    example = f", which gives '{word[0]}'" if word else ""
    notes.append(f"{file} is not UTF-8 and was read as {page}{example}. If that is wrong, give --encoding.")
    return text
