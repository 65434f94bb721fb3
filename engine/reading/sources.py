"""Where an instance's tables are: files in a folder, sheets of a workbook, or one table alone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from engine.errors import InputError, Problem
from engine.reading.bundled import bundled_folders
from engine.reading.files.decoding import decode, read_bytes, refuse_documents
from engine.reading.files.grids import Grid, Row, split_text
from engine.reading.files.sheets import Workbook
from engine.reading.files.workbooks import WORKBOOK_SUFFIXES, is_workbook, open_workbook
from engine.reading.key_values import settings_from_grid, settings_from_toml
from engine.reading.rule_values import Setting, is_rule
from engine.reading.tables.header_rows import find_header
from engine.reading.tables.headers import count_recognised
from engine.reading.tables.parsing import read_table
from engine.reading.tables.schema import ABOUT, DUTIES, INSTANCE_TABLES, RULES, TRIPS, Schema, simplify
from engine.reading.tables.table import Table
from engine.reading.timetables.blocks import is_clock
from engine.reading.timetables.layouts import PRINTED, header_score, recognise

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOK_SUFFIXES)
_OTHER_SPREADSHEETS = (".xlsb", ".numbers")


@dataclass(frozen=True)
class Source:
    """One table: a file, or a sheet of a workbook that is open already."""

    path: Path
    workbook: Workbook | None = None
    sheets: tuple[str, ...] = ()
    """Only a printed timetable has several."""

    def table(self, schema: Schema, choices: Mapping[str, str], encoding: str | None, notes: list[str]) -> Table:
        grid = self._grid(schema, lambda row: count_recognised(row, schema, choices), encoding, notes)
        return read_table(grid, schema, choices, notes)

    def timetable_grids(
        self, layout: str | None, choices: Mapping[str, str], encoding: str | None, notes: list[str]
    ) -> list[Grid]:
        if self.workbook:
            return [self.workbook.grid(sheet) for sheet in self.sheets]
        if not is_workbook(self.path):
            return [self._grid(TRIPS, lambda row: header_score(row, choices), encoding, notes)]
        workbook = open_workbook(self.path, notes)
        named = [sheet for sheet in workbook.sheet_names if _named(sheet) is TRIPS]
        sheets = _timetable_sheets(workbook, named[:1] if len(named) == 1 else [], workbook.sheet_names, layout)
        if len(sheets) < len(workbook.sheet_names):
            notes.append(f"{self.path.name}: read only {_sheets(sheets)}, as trips.")
        return [workbook.grid(sheet) for sheet in sheets]

    def settings(self, schema: Schema, encoding: str | None, notes: list[str]) -> list[Setting]:
        if ".toml" in map(str.lower, self.path.suffixes):
            text = decode(read_bytes(self.path), self.path.name, encoding, notes)
            return settings_from_toml(text, self.path.name, schema.name)
        return settings_from_grid(self._grid(schema, _setting_score, encoding, notes), notes)

    def _grid(
        self, schema: Schema, score: Callable[[Sequence[str]], int], encoding: str | None, notes: list[str]
    ) -> Grid:
        if self.workbook:
            return self.workbook.grid(self.sheets[0])
        _refuse_other_formats(self.path)
        file = self.path.name
        if is_workbook(self.path):
            workbook = open_workbook(self.path, notes)
            return workbook.grid(_sheet_for(workbook, schema, file, notes))
        text = decode(read_bytes(self.path), file, encoding, notes)
        refuse_documents(text, file)
        return split_text(text, file, score)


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
    if is_workbook(path):
        workbook = open_workbook(path, [])
        sheets = sorted(workbook.sheet_names, key=lambda sheet: (not _is_duties(sheet), simplify(sheet) != DUTIES.name))
        for sheet in (sheet for sheet in sheets if _is_duties(sheet) or _named(sheet) is TRIPS):
            return Source(path, workbook, (sheet,))
    return Source(path)


def _is_duties(name: str) -> bool:
    return simplify(name) in DUTIES.spellings


def table_files(files: Iterable[Path]) -> dict[Path, Schema]:
    """The files that are read. An .xls or .ods beside the same table in another format is taken for its original."""
    tables = {file: schema for file in files if (schema := table_of(file))}
    originals = [file for file in tables if file.suffix.lower() in (".xls", ".ods")]
    saved = {schema.name for file, schema in tables.items() if file not in originals}
    return {file: schema for file, schema in tables.items() if file not in originals or schema.name not in saved}


def find_sources(path: Path, notes: list[str], layout: str | None = None) -> dict[str, Source]:
    """The source of each table that is there, by table name. There is always one for trips."""
    if path.is_dir():
        return _in_folder(path, notes)
    _refuse_other_formats(path)
    if is_workbook(path):
        return _in_workbook(path, notes, layout)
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
    tables = table_files(files)
    chosen = _one_each({file.name: schema for file, schema in tables.items()}, str(folder))
    others = [file for file in files if file not in tables and not _is_duties(file.stem)]
    if TRIPS.name not in chosen:
        for file in (file for file in files if _named(file.stem) is TRIPS):
            _refuse_other_formats(file)
            refuse_documents(decode(read_bytes(file), file.name, None, []), file.name)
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


def _in_workbook(path: Path, notes: list[str], layout: str | None) -> dict[str, Source]:
    workbook = open_workbook(path, notes)
    chosen = _one_each({sheet: _named(sheet) for sheet in workbook.sheet_names}, path.name)
    others = [sheet for sheet in workbook.sheet_names if _named(sheet) is None and not _is_duties(sheet)]
    named = [chosen[TRIPS.name]] if TRIPS.name in chosen else []
    trips = _timetable_sheets(workbook, named, others, layout)
    if trips != named and len(workbook.sheet_names) > 1:
        notes.append(f"{path.name}: read {_sheets(trips)} as trips.")
    chosen[TRIPS.name] = trips[0]
    _account_for({sheet: sheet for sheet in others if sheet not in trips}, chosen, "sheet", path.name, notes)
    return {table: Source(path, workbook, (*trips,) if sheet in trips else (sheet,)) for table, sheet in chosen.items()}


def _sheets(names: Sequence[str]) -> str:
    return f"the sheet{'s' * (len(names) > 1)} " + ", ".join(f"'{name}'" for name in names)


def _timetable_sheets(workbook: Workbook, named: list[str], others: Sequence[str], layout: str | None) -> list[str]:
    """The sheet that is `named` so, or the only one with a timetable. A printed one goes on in all sheets like it."""
    sheets = list(dict.fromkeys([*named, *others]))
    if len(sheets) == 1 or (named and (layout or recognise(workbook.grid(named[0]).start(), {})) not in PRINTED):
        return sheets[:1]
    starts = {sheet: start for sheet in sheets if (start := workbook.grid(sheet).start())}
    layouts = {sheet: found for sheet, start in starts.items() if (found := recognise(start, {}))}
    if layout in PRINTED:
        layouts = {s: layout for s, start in starts.items() if any(is_clock(c) for _, row in start for c in row)}
    if len(set(layouts.values())) == 1 and set(layouts.values()) <= set(PRINTED):
        return list(layouts)
    lists = [sheet for sheet, found in layouts.items() if found not in PRINTED]
    return named or (lists if len(lists) == 1 else [_sheet_by_content(workbook, sheets, TRIPS, workbook.file)])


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
    starts = {sheet: start for sheet in sheets if (start := workbook.grid(sheet).start())}
    found = [sheet for sheet, start in starts.items() if len(starts) == 1 or _has_header(start, schema)]
    if len(found) != 1:
        cause = f"No sheet is named '{schema.name}'. Give that name to one of: {', '.join(workbook.sheet_names)}."
        raise InputError(Problem(cause, file))
    return found[0]


def _has_header(start: Sequence[Row], schema: Schema) -> bool:
    names = find_header(start, schema, {}).names
    last_resorts = {column.name: column.last_resort for column in schema.columns}
    return count_recognised(names, schema, last_resorts) >= schema.required_count
