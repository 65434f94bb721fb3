"""Workbook number formats that make a name or a time of a number, such as 000, 00.00 and "IC "0."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree

_TOKEN = re.compile(r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|(?P<bare>[-:/ ()+])|(?P<place>[0#.])|(?P<other>.)')
_COLOUR_OR_LOCALE = re.compile(r"\[(?:[A-Za-z]{3,}\d*|\$-\w+)\]")
_PLACES = re.compile(r"#*(0+)(?:\.(0+))?")
_LONGEST_FORMAT = 255


@dataclass(frozen=True)
class NumberFormat:
    literals: tuple[str, ...]
    """What stands before each place, and after the last."""
    places: str
    """Such as #0.00."""

    def show(self, number: float) -> str | None:
        """The number as a spreadsheet shows it, unless that would round it."""
        whole, _, decimals = self.places.partition(".")
        least = whole.count("0") + len(self.places) - len(whole)
        digits = f"{number:0{least}.{len(decimals)}f}"
        if not 0 <= number < 1e15 or abs(float(digits) - number) > 1e-9:
            return None
        # Digits fill the places from the right, and the first place takes all that are left over.
        spare = len(digits) - len(self.places)
        filling = [digits[: spare + 1], *digits[spare + 1 :]] if spare >= 0 else [""] * -spare + list(digits)
        return "".join(map(str.__add__, self.literals, [*filling, ""])).strip()


def formats_by_style(styles: bytes) -> dict[bytes, NumberFormat]:
    """By the `s` attribute of a cell, from styles.xml. None of the built-in formats pads or labels a number."""
    root = ElementTree.fromstring(styles)
    formats = {
        entry.get("numFmtId"): _parse(entry.get("formatCode", "")) for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (formats.get(style.get("numFmtId")) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % index: number_format for index, number_format in enumerate(used) if number_format}


def _parse(code: str) -> NumberFormat | None:
    if len(code) > _LONGEST_FORMAT:
        return None
    literals, places = [""], ""
    for token in _TOKEN.finditer(_COLOUR_OR_LOCALE.sub("", code)):
        if token["other"] == ";":
            break
        if token["other"]:
            return None
        if token["place"]:
            places += token["place"]
            literals.append("")
        else:
            literals[-1] += token["quoted"] or token["escaped"] or token["bare"] or ""
    match = _PLACES.fullmatch(places)
    if not match or (len(match[1]) == 1 and not "".join(literals).strip()):
        return None
    return NumberFormat(tuple(literals), places)
