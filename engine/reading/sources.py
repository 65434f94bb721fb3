"""Where an instance's tables are: files in a folder, sheets of a workbook, or one table alone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from engine.errors import InputError, Problem
from engine.reading.bundled import bundled_folders
from engine.reading.files.decoding import decode, read_bytes
from engine.reading.files.grids import Grid, Row, split_text
from engine.reading.files.workbooks import Workbook
from engine.reading.key_values import settings_from_grid, settings_from_toml
from engine.reading.rule_values import Setting, is_rule
from engine.reading.tables.header_rows import find_header
from engine.reading.tables.headers import count_recognised
from engine.reading.tables.schema import ABOUT, DUTIES, INSTANCE_TABLES, RULES, TRIPS, Schema, simplify
from engine.reading.tables.table import Table, read_table

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOK_SUFFIXES)
# fastexcel opens some of these, but shows neither their errors nor their merged cells, and their size cannot be
# checked first: one that is too large ends the process.
_OTHER_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")


@dataclass(frozen=True)
class Source:
    """One table: a file, or a sheet of a workbook that is open already."""

    path: Path
    workbook: Workbook | None = None
    sheet: str = ""

    def table(self, schema: Schema, choices: Mapping[str, str], encoding: str | None, notes: list[str]) -> Table:
        grid = self._grid(schema, lambda row: count_recognised(row, schema, choices), encoding, notes)
        return read_table(grid, schema, choices, notes)

    def settings(self, schema: Schema, encoding: str | None, notes: list[str]) -> list[Setting]:
        if ".toml" in map(str.lower, self.path.suffixes):
            text = decode(read_bytes(self.path), self.path.name, encoding, notes)
            return settings_from_toml(text, self.path.name, schema.name)
        return settings_from_grid(self._grid(schema, _setting_score, encoding, notes), notes)

    def _grid(
        self, schema: Schema, score: Callable[[Sequence[str]], int], encoding: str | None, notes: list[str]
    ) -> Grid:
        if self.workbook:
            return self.workbook.grid(self.sheet, schema)
        _refuse_other_formats(self.path)
        if self.path.suffix.lower() in WORKBOOK_SUFFIXES:
            workbook = Workbook(self.path)
            return workbook.grid(_sheet_for(workbook, schema, self.path.name, notes), schema)
        file = self.path.name
        return split_text(decode(read_bytes(self.path), file, encoding, notes), file, score)


def _setting_score(row: Sequence[str]) -> int:
    return 2 * (len(row) > 1 and is_rule(row[0]) and row[1].strip() != "=")


def is_instance(path: str | Path) -> bool:
    """Whether `path` is laid out as an instance, going by names alone. A folder of instances is not one."""
    path = Path(path)
    try:
        if path.is_dir():
            files = _visible_files(path)
            return not is_feed(files) and any(table_of(file) is TRIPS for file in files)
        return path.is_file() and path.suffix.lower() in TABLE_SUFFIXES
    except (OSError, ValueError):
        return False


def table_of(file: Path) -> Schema | None:
    """The table that a file in an instance's folder is read as."""
    # Windows hides extensions, so trips.csv is easily saved as trips.csv.txt.
    stem, *suffixes = file.name.lower().split(".")
    schema = _named(stem)
    allowed = (*TABLE_SUFFIXES, ".toml") if schema is RULES or schema is ABOUT else TABLE_SUFFIXES
    return schema if suffixes and all(f".{suffix}" in allowed for suffix in suffixes) else None


def locate(source: str | Path) -> Path:
    bundled = bundled_folders()
    try:
        path = Path(source).expanduser()
        if str(source).strip() and path.exists():
            return path
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(Problem(f"This path cannot be opened: {error}.", str(source)[:200])) from error
    if str(source) in bundled:
        return bundled[str(source)]
    cause = f"There is no file, folder or bundled instance '{source}'. Bundled: {', '.join(bundled)}."
    raise InputError(cause)


def duties_source(path: Path) -> Source:
    """The duties table of a folder or workbook, else its trips table; any other file is its own."""
    if path.is_dir():
        named = [
            file for file in _visible_files(path) if _is_duties(file.stem) and file.suffix.lower() in TABLE_SUFFIXES
        ]
        return Source(named[0]) if named else _in_folder(path, [])[TRIPS.name]
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        workbook = Workbook(path)
        sheets = sorted(workbook.sheet_names, key=lambda sheet: (not _is_duties(sheet), simplify(sheet) != DUTIES.name))
        for sheet in (sheet for sheet in sheets if _is_duties(sheet) or _named(sheet) is TRIPS):
            return Source(path, workbook, sheet)
    return Source(path)


def _is_duties(name: str) -> bool:
    return simplify(name) in DUTIES.spellings


def find_sources(path: Path, notes: list[str]) -> dict[str, Source]:
    """The source of each table that is there, by table name. There is always one for trips."""
    if path.is_dir():
        return _in_folder(path, notes)
    _refuse_other_formats(path)
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _in_workbook(path, notes)
    return {TRIPS.name: Source(path)}


def tables_beside(path: Path) -> list[str]:
    """Files next to a lone trips table that its folder would have brought along."""
    try:
        return [f.name for f in _visible_files(path.parent) if table_of(f) not in (None, TRIPS) and f != path]
    except OSError:
        return []


def _named(name: str) -> Schema | None:
    return next((schema for schema in INSTANCE_TABLES if simplify(name) in schema.spellings), None)


def _visible_files(folder: Path) -> list[Path]:
    # Excel's lock files start with ~$.
    return sorted(f for f in folder.iterdir() if not f.name.startswith((".", "~$")) and not f.is_dir())


def is_feed(files: Iterable[Path]) -> bool:
    return any(file.name.lower() == "stop_times.txt" for file in files)


def _refuse_other_formats(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in _OTHER_SPREADSHEETS:
        raise InputError(Problem(f"{suffix} files cannot be read. Save it as .xlsx or CSV.", path.name))
    if suffix == ".zip":
        raise InputError(Problem("A zip is not a table. If it is a GTFS feed, use import-gtfs.", path.name))


def _in_folder(folder: Path, notes: list[str]) -> dict[str, Source]:
    try:
        files = _visible_files(folder)
    except OSError as error:
        raise InputError(Problem(f"The folder cannot be read: {error.strerror}.", str(folder))) from error
    if is_feed(files):
        raise InputError(Problem("This is a GTFS feed. Make an instance of it with import-gtfs.", str(folder)))
    chosen = _one_each({file.name: table_of(file) for file in files}, str(folder))
    others = [file for file in files if table_of(file) is None and not _is_duties(file.stem)]
    if TRIPS.name not in chosen:
        found = f" It holds {', '.join(file.name for file in files[:10])}." if files else ""
        cause = f"The folder has no trips table, such as trips.csv or trips.xlsx.{found}"
        raise InputError(Problem(cause, str(folder)))
    tabular = (*TABLE_SUFFIXES, *_OTHER_SPREADSHEETS, ".toml")
    unread = [
        file
        for file in others
        if (file.suffix.lower() in tabular or _named(file.stem)) and file.stem.lower() not in ("readme", "license")
    ]
    _account_for({file.name: file.stem for file in unread}, chosen, "file", folder.name, notes)
    return {table: Source(folder / name) for table, name in chosen.items()}


def _in_workbook(path: Path, notes: list[str]) -> dict[str, Source]:
    workbook = Workbook(path)
    chosen = _one_each({sheet: _named(sheet) for sheet in workbook.sheet_names}, path.name)
    others = [sheet for sheet in workbook.sheet_names if _named(sheet) is None]
    if TRIPS.name not in chosen:
        chosen[TRIPS.name] = _sheet_by_content(workbook, others, TRIPS, path.name)
        others.remove(chosen[TRIPS.name])
        if len(workbook.sheet_names) > 1:
            notes.append(f"{path.name}: read the sheet '{chosen[TRIPS.name]}' as trips.")
    _account_for({sheet: sheet for sheet in others if not _is_duties(sheet)}, chosen, "sheet", path.name, notes)
    return {table: Source(path, workbook, sheet) for table, sheet in chosen.items()}


def _one_each(tables: Mapping[str, Schema | None], where: str) -> dict[str, str]:
    names: dict[str, list[str]] = {}
    for name, schema in tables.items():
        if schema:
            names.setdefault(schema.name, []).append(name)
    if doubles := {table: found for table, found in names.items() if len(found) > 1}:
        raise InputError(
            Problem(f"{' and '.join(found)} could each be the {table} table. Keep one, or rename the rest.", where)
            for table, found in doubles.items()
        )
    return {table: found[0] for table, found in names.items()}


def _account_for(unread: Mapping[str, str], chosen: Mapping[str, str], kind: str, where: str, notes: list[str]) -> None:
    """Notes what is not read, and refuses what looks meant as a table that is otherwise absent."""
    problems = []
    for name, stem in unread.items():
        for schema in INSTANCE_TABLES:
            likeness = SequenceMatcher(None, simplify(stem), simplify(schema.name)).ratio()
            if schema.name not in chosen and schema is not ABOUT and likeness >= 0.8:
                form = "" if kind == "sheet" else ".toml" if schema is RULES else ".csv"
                cause = (
                    f"The {kind} '{name}' looks like the {schema.name} table but would not be read. "
                    f"Make it '{schema.name}{form}', or give it quite another name."
                )
                problems.append(Problem(cause, where))
    if problems:
        raise InputError(problems)
    if unread:
        tables = ", ".join(schema.name for schema in INSTANCE_TABLES)
        names = ", ".join(f"'{name}'" for name in unread)
        notes.append(f"{where}: did not read the {kind}{'s' * (len(unread) > 1)} {names}. The tables are {tables}.")


def _sheet_for(workbook: Workbook, schema: Schema, file: str, notes: list[str]) -> str:
    sheets = workbook.sheet_names
    named = [sheet for sheet in sheets if simplify(sheet) in schema.spellings]
    sheet = named[0] if len(named) == 1 else _sheet_by_content(workbook, sheets, schema, file)
    if len(sheets) > 1:
        notes.append(f"{file}: read only the sheet '{sheet}', as {schema.name}.")
    return sheet


def _sheet_by_content(workbook: Workbook, sheets: Sequence[str], schema: Schema, file: str) -> str:
    """The only sheet with anything on it, else the only one with the table's header."""
    if len(sheets) == 1:
        return sheets[0]
    found = [sheet for sheet in sheets if not workbook.is_blank(sheet)]
    if len(found) > 1:
        starts = {sheet: start for sheet in found if (start := workbook.grid(sheet).start())}
        found = [sheet for sheet, start in starts.items() if len(starts) == 1 or _has_header(start, schema)]
    if len(found) != 1:
        cause = f"No sheet is named '{schema.name}'. Give that name to one of: {', '.join(workbook.sheet_names)}."
        raise InputError(Problem(cause, file))
    return found[0]


def _has_header(start: Sequence[Row], schema: Schema) -> bool:
    names = find_header(start, schema, {}).names
    last_resorts = {column.name: column.last_resort for column in schema.columns}
    return count_recognised(names, schema, last_resorts) >= schema.required_count
