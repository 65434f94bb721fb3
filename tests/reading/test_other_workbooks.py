"""The .xls and .ods formats, and what other programs write into an .xlsx."""

import random
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from engine.errors import InputError
from engine.problem import Trip
from engine.reading import load_instance

XLS = Path(__file__).parent / "field" / "workbooks" / "old-format.xls"
HEADER = ["trip", "from", "departure", "to", "arrival", "demand", "max_length", "km"]
EXPECTED = (
    Trip("007", "Liège", "B", 22_200, 87_600, 820, 300, km=1.125),
    Trip("008", "B", "Liège", 32_400, 36_000, 240, 300),
)


def cell(shown, attributes='office:value-type="string"', inside=""):
    return f"<table:table-cell {attributes}>{inside}<text:p>{shown}</text:p></table:table-cell>"


def number(value, shown=None, more=""):
    return cell(shown or value, f'office:value-type="float" office:value="{value}" {more}')


def time(value):
    return cell("?", f'office:value-type="time" office:time-value="{value}"')


def ods(path, last='<table:table-cell table:number-columns-repeated="16000"/>'):
    comment = "<office:annotation><text:p>check</text:p></office:annotation>"
    first = [number(7, "007"), cell("Li<text:span>ège</text:span>", inside=comment), time("PT06H10M00S"), cell("B")]
    first += [
        time("PT24H20M00S"),
        number(820),
        number(300, more='table:number-rows-spanned="2"'),
        number(1.125, "1,13"),
    ]
    second = [number(8, "008"), cell("B"), time("PT09H00M00S"), cell("Liège"), time("PT10H00M00S"), number(240)]
    rows = [map(cell, HEADER), first, [*second, "<table:covered-table-cell/>", last]]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="S">{body}</table:table></office:document-content>',
        )
    return path


def test_old_and_open_formats_are_read_with_a_note(tmp_path):
    for path in (XLS, ods(tmp_path / "plan.ods")):
        instance = load_instance(path)
        assert instance.trips == EXPECTED
        assert "does not show whether its formulas" in instance.notes[0]


def test_their_errors_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 2, column available: .*#REF!"):
        load_instance(XLS, units=XLS)
    error = cell("#DIV/0!", 'table:formula="of:=1/0" office:value-type="string" calcext:value-type="error"')
    with pytest.raises(InputError, match=r"row 3, column km: .*#DIV/0!"):
        load_instance(ods(tmp_path / "plan.ods", error))


def test_a_cell_repeated_without_end_is_refused(tmp_path):
    with pytest.raises(InputError, match="more than 16,384 columns"):
        load_instance(ods(tmp_path / "plan.ods", number(1, more='table:number-columns-repeated="2000000000"')))


def test_text_under_the_xls_extension_and_an_original_beside_its_copy(folder):
    text = "\t".join(HEADER) + "\n008\tB\t9:00\tLiège\t10:00\t240\t300\n"
    assert load_instance(folder({"trips.xls": text})).trips == EXPECTED[1:]
    assert load_instance(folder({"trips.xls": XLS.read_bytes(), "trips.csv": text})).trips == EXPECTED[1:]


def test_damage_gives_trips_or_a_clear_error(tmp_path):
    rng = random.Random(1)
    for path in (XLS, ods(tmp_path / "plan.ods")):
        content = path.read_bytes()
        for _ in range(15):
            at = rng.randrange(len(content))
            (tmp_path / f"broken{path.suffix}").write_bytes(content[:at] + rng.randbytes(4) + content[at + 4 :])
            try:
                outcome = load_instance(tmp_path / f"broken{path.suffix}").trips
            except InputError as error:
                outcome = [problem.file for problem in error.problems]
            assert all(outcome)


def xlsx(path, fill, **options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["008", "B", "9:00", "Liège", "10:00", 240, 300])
        fill(book, sheet)
    return path


@pytest.mark.parametrize(
    "fill",
    [
        lambda book, sheet: sheet.write_formula("F2", "=200+40", None, 240),
        lambda book, sheet: sheet.write_rich_string("D2", "Li", book.add_format({"bold": True}), "ège"),
        lambda book, sheet: sheet.write("G2", 300, book.add_format({"num_format": '0 "metres"'})),
        lambda book, sheet: sheet.write("G2", 300, book.add_format({"num_format": "[Red]#,##0.0 m"})),
        lambda book, sheet: sheet.write("C2", datetime(2027, 3, 1, 9), book.add_format({"num_format": 22})),
    ],
)
@pytest.mark.parametrize("options", [{}, {"constant_memory": True, "date_1904": True}])
def test_cells_of_other_kinds(tmp_path, fill, options):
    assert load_instance(xlsx(tmp_path / "plan.xlsx", fill, **options)).trips == EXPECTED[1:]


@pytest.mark.parametrize(
    ("fill", "message"),
    [
        (lambda book, sheet: sheet.write("F2", 1.3, book.add_format({"num_format": "0%"})), "demand: '130%'"),
        (lambda book, sheet: sheet.write_array_formula("G2:H2", "{=A9:B9}", None, 300), "km: .*never calculated"),
    ],
)
def test_a_share_or_a_placeholder_is_no_number(tmp_path, fill, message):
    with pytest.raises(InputError, match=message):
        load_instance(xlsx(tmp_path / "plan.xlsx", fill))
