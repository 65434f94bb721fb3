"""Opens a workbook by what is in it, whatever its extension says."""

from pathlib import Path

from engine.errors import InputError, Problem
from engine.reading.files.decoding import read_bytes
from engine.reading.files.ods import Ods
from engine.reading.files.sheets import Workbook, open_archive, refusing_damage
from engine.reading.files.xlsx import Xlsx

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_OLD_EXCEL = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


def is_workbook(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix != ".xls":
        return suffix in WORKBOOK_SUFFIXES
    # Many systems export plain text under this extension.
    return read_bytes(path).startswith((b"PK\x03\x04", *_OLD_EXCEL))


def open_workbook(path: Path, notes: list[str]) -> Workbook:
    data = read_bytes(path)
    if not data:
        raise InputError(Problem("The file is empty.", path.name))
    with refusing_damage(path.name):
        if data.startswith(_OLD_EXCEL):
            from engine.reading.files.xls import Xls

            workbook: Workbook = Xls(data, path.name)
        else:
            archive = open_archive(data, path.name)
            workbook = (Ods if "content.xml" in archive.namelist() else Xlsx)(archive, path.name)
    if not workbook.sheet_names:
        raise InputError(Problem("The workbook has no sheets.", path.name))
    if workbook.unchecked:
        notes.append(f"{path.name}: {workbook.unchecked}")
    return workbook
