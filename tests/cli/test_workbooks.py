"""Workbooks in and out, against openpyxl, and from XML as other writers spell it."""

import csv
import io
import random
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape

STRICT = "http://purl.oclc.org/ooxml/officeDocument/relationships"
HEADER = '<row><c t="str"><v>id</v></c><c t="str"><v>x</v></c></row>'


@pytest.fixture
def read(stratal):
    def run(column="x", *arguments, **options):
        stratal.write("p.lp", f"#input p(id:int, {column}) from t. #output p(id, x) to o.")
        return stratal("p.lp", "-o", "o=-", "--set", "o.raw=true", *arguments, **options)

    return run


def values(result):
    return [row[1] for row in csv.reader(io.StringIO(result.out))][1:]


def save(stratal, sheets, hidden=(), **settings):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, value in settings.items():
        setattr(book, name, value)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = code or written.number_format
    book.save(stratal.folder / "t.xlsx")


def save_column(stratal, cells, **settings):
    save(stratal, {"Sheet": [["id", "x"], *enumerate(cells)]}, **settings)


def save_xml(stratal, rows, strings="", settings="", prologue=""):
    """In the strict dialect, with unusual names and prefixes."""

    def links(*pairs):
        tags = (f'<Relationship Id="{t}" Type="{STRICT}/{t}" Target="{to}"/>' for t, to in pairs)
        return f"<Relationships>{''.join(tags)}</Relationships>"

    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    parts = {
        "_rels/.rels": links(("officeDocument", "book/main.xml")),
        "book/_rels/main.xml.rels": links(("worksheet", "../a%20b"), ("sharedStrings", "/S.xml")),
        "book/main.xml": f'<workbook>{settings}<sheets><sheet name="a" q:id="worksheet"/></sheets>'
        "<extLst><ext><x15:workbookPr/></ext></extLst></workbook>",
        "a b": prologue + sheet.replace("<", "<x:").replace("<x:/", "</x:"),
        "s.xml": f"<sst>{strings}</sst>",
    }
    with zipfile.ZipFile(stratal.folder / "t.xlsx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def numbered(*cells):
    return HEADER + "".join(f"<row><c><v>{i}</v></c>{cell}</row>" for i, cell in enumerate(cells))


def test_numbers_have_the_15_digits_that_a_spreadsheet_shows(stratal, read):
    chance = random.Random(16)
    numbers = [19.99 * 3, 0.1 + 0.2, -0.0, 1e22, 1.5e-7, 999999999999999.9, 1.234, 2**63 * 1.0]
    numbers += [chance.uniform(-1, 1) * 10 ** chance.randint(-15, 30) for _ in range(2000)]
    numbers += [round(chance.uniform(-999, 999), 2) for _ in range(200)]
    save_xml(stratal, numbered(*(f"<c><v>{n!r}</v></c>" for n in numbers)))
    shown = [format(Decimal(f"{n + 0:.15g}").normalize(), "f") for n in numbers]
    assert values(read("x:decimal", "--strict=all", "--set", "t.decimal=comma")) == shown
    assert values(read()) == shown


def test_text_stays_text_and_a_padded_key_keeps_its_zeros(stratal, read):
    texts = ["007", "1.50", ' "a",\nb ', "#1", "TRUE", "é😀"]
    save_column(stratal, [*texts, 1007.0, (1234, "00000"), (0.5, "0%"), (5, '0 "days"'), True])
    assert values(read("x", "--strict=all")) == [*texts, "1007", "01234", "0.5", "5", "true"]


def test_only_text_is_subject_to_the_decimal_mark(stratal, read):
    save_column(stratal, [1.234, "12,5", "1.234"])
    assert values(read("x:decimal")) == ["1.234", "12.5", "1234"]


def test_a_key_that_lost_digits_gets_a_warning(stratal, read):
    save_column(stratal, [1234567890123456789])
    assert "mangled-key" in read("x", "--strict=all", status=2).err


@pytest.mark.parametrize("iso_dates", [False, True])
@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_dates_and_times_are_read_in_both_epochs(stratal, read, epoch, iso_dates):
    chance = random.Random(16)
    days = [date(1900, 1, 1), date(1900, 2, 28), date(1900, 3, 1), date(9999, 12, 31)]
    days += [date(1904, 1, 2) + timedelta(chance.randrange(70_000)) for _ in range(50)]
    codes = ["mm-dd-yy", "d-mmm", r"[$-407]dd\.mm\.yyyy;@", '"due" MMMM', "[Red]YYYY"]
    moments = [datetime(1960, 1, 1) + timedelta(0, chance.randrange(2**32)) for _ in range(50)]
    cells = [*((day, chance.choice(codes)) for day in days), *moments, time(13, 5)]
    save_column(stratal, cells, epoch=epoch, iso_dates=iso_dates)
    assert values(read()) == [*map(str, days + moments), "13:05:00"]


def test_serial_numbers_count_from_the_workbooks_own_epoch(stratal, read):
    save_column(stratal, [44000, date(2026, 3, 4)], epoch=MAC_EPOCH)
    expected = [str(MAC_EPOCH.date() + timedelta(44000)), "2026-03-04"]
    assert values(read("x:date", "--set", "t.date=serial")) == expected


def test_dates_fit_their_types_whatever_the_options_say_of_text(stratal, read):
    save_column(stratal, [date(2026, 3, 4), datetime(2026, 3, 5), "03/04/2026"])
    assert values(read("x:date", "--set", "t.date=dmy")) == [
        "2026-03-04",
        "2026-03-05",
        "2026-04-03",
    ]
    save_column(stratal, [date(2026, 3, 4), (46000.5000029, "d/m/yy h:mm:ss.00")])
    assert values(read("x:timestamp", "--set", "t.date=DDMMYYYY")) == [
        "2026-03-04 00:00:00",
        "2025-12-09 12:00:00.251",
    ]


@pytest.mark.parametrize(
    ("cell", "column", "words"),
    [
        ((60, "mm-dd-yy"), "x:date", "1900-02-29"),
        ((0, "mm-dd-yy"), "x:date", "1900-01-00"),
        ((1e9, "mm-dd-yy"), "x", "#NUM!"),
        (timedelta(hours=36), "x:decimal", "36:00:00"),
        ("#REF!", "x", '"#REF!" is a spreadsheet\'s error'),
        ("#N/A", "x:int", "t.null"),
        ("=1+1", "x", "result was not saved"),
    ],
)
def test_a_cell_without_a_true_value_is_bad(stratal, read, cell, column, words):
    save_column(stratal, [cell])
    error = read(column, status=3).err
    assert "t.xlsx:2: column 2 (x)" in error
    assert words in error


def test_errors_count_only_in_declared_columns_and_may_mean_no_value(stratal, read):
    save(stratal, {"a": [["id", "x", "y"], [1, "a", "#REF!"], [2, "#N/A", "=1"]]})
    assert values(read("x", "--set", "t.null=#N/A")) == ["a"]


def test_a_formula_gives_its_saved_result_unless_that_is_a_placeholder(stratal, read):
    rows = numbered('<c t="str"><f>A1</f><v>a</v></c>', "<c><f>1-1</f><v>0</v></c>")
    save_xml(stratal, rows)
    assert values(read()) == ["a", "0"]
    save_xml(stratal, rows, settings='<calcPr fullCalcOnLoad="1"/>')
    assert "result was not saved" in read(status=3).err


def test_strings_are_joined_from_runs_and_unescaped(stratal, read):
    rich = "<r><rPr><b/></rPr><t>a</t></r>\n<r><t> b</t></r><rPh><t>sound</t></rPh>"
    strings = f"<si/><si>{rich}</si><si><t>_x0009__x005F_x000D_&amp;_xD83D__xDE00__x1</t></si>"
    shared = [f'<c t="s"><v>{i}</v></c>' for i in range(3)]
    save_xml(stratal, numbered(*shared, f'<c t="inlineStr"><is>{rich}</is></c>'), strings)
    assert values(read()) == ["a b", "\t_x000D_&😀_x1", "a b"]


def test_a_sparse_sheet_is_cited_by_its_own_rows(stratal, read):
    rows = [["Fees,\nall of them"], [], [None, "id", "note\n(free)", "x"], [None, 1, "a\nb", 5]]
    rows += [[], [None, 2, None, 6, None, None, "stray"], [None, 3], [None, 4, None, "seven"]]
    save(stratal, {"a": rows})
    assert values(read("x", "--strict")) == ["5", "6", "seven"]
    assert 't.xlsx:8: column 4 (x): "seven"' in read("x:int", status=3).err
    assert "t.xlsx:3" in read("y", status=3).err
    save_xml(stratal, HEADER + '<row><c r="A7"><v>1</v></c><c t="e"><v>#REF!</v></c></row>')
    assert "t.xlsx:7: column 2" in read(status=3).err


def test_the_options_and_checks_for_text_hold_for_sheets(stratal, read):
    rows = [["# north", "a"], [1, 10], [2, 20], ["# south"], [3, 30], ["Printed\ntoday"], []]
    save(stratal, {"a": rows})
    options = ["--set=t.columns=id,x,y", "--set=t.comment=#", "--set=t.footer=1"]
    assert values(read("x", "--strict=all", *options)) == ["10", "20", "30"]
    assert "t.min-rows" in read("x", *options, "--set=t.min-rows=4", status=3).err
    save(stratal, {"a": [["n", "id", "x"], ["a\nb", 1, 1.5], ["b", 2, 2], ["Total", 3, 3.5]]})
    assert "t.xlsx:4" in read("x", "--strict", status=2).err


def test_a_sheet_is_never_chosen_among_plausible_ones(stratal, read):
    def table(value):
        return [["id", "x"], [1, value]]

    save(stratal, {"Old": table("old"), "Blank": [], "New": table("new")}, hidden=["Old"])
    assert values(read()) == ["new"]
    assert values(read("x", "--set", "t.sheet=old")) == ["old"]
    assert '"Old" (hidden), "Blank", "New"' in read("x", "--set", "t.sheet=No", status=3).err
    save(stratal, {"May": table("may"), "June": table("june")})
    assert '"May", "June" with --set t.sheet' in read(status=3).err
    save(stratal, {"Read me": [["Fees"], ["in euros"]], "May": table("may")})
    assert values(read()) == ["may"]
    save(stratal, {"May": table("may"), "Continued": [[2, "more"]]})
    assert "t.sheet" in read(status=3).err
    save(stratal, {"May": table("may"), "T": table("named")})
    assert values(read()) == ["named"]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"rows": HEADER + '<row r="1"/>'}, "out of order"),
        ({"rows": HEADER + '<row><c r="B2"/><c r="A2"/></row>'}, "out of order"),
        ({"rows": numbered('<c t="s"><v>0</v></c>')}, "missing"),
        ({"rows": HEADER + "<row>"}, "not well-formed"),
        ({"rows": HEADER, "prologue": '<!DOCTYPE a [<!ENTITY b "c">]>'}, "DOCTYPE"),
    ],
)
def test_a_damaged_workbook_is_refused(stratal, read, parts, words):
    save_xml(stratal, **parts)
    assert words in read(status=3).err


def test_the_unpacked_size_is_limited(stratal, read):
    save_xml(stratal, HEADER)
    path = stratal.folder / "t.xlsx"
    with zipfile.ZipFile(path, "a") as archive:
        archive.getinfo("a b").file_size = 2**32 + 1
        archive.comment = b"rewrites the directory"
    assert "limit of 4 GiB" in read(status=4).err
    save_xml(stratal, HEADER)
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"a b") - 22, 9)
    path.write_bytes(data)
    assert "damaged" in read(status=3).err


def test_other_files_are_told_apart_by_their_content(stratal, read):
    stratal.write("t.xlsx", "id,x\n1,text\n")
    assert values(read()) == ["text"]
    with zipfile.ZipFile(stratal.folder / "t.xlsx", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", "<a/>")
    assert "save its table as .xlsx" in read(status=3).err


COPY = """
#input p(id) with n:decimal, m:decimal(2), d:date, at:timestamp, b:bool from t.
#output p(id) with n:decimal, m:decimal(2), d:date, at:timestamp, b:bool to o.
"""


def test_cells_are_written_with_their_types_and_read_back(stratal):
    stratal.write("p.lp", COPY)
    table = (
        "id,n,m,d,at,b\n"
        "007,123456789012345,9.95,2026-12-21,2026-12-21 23:59:59.25,true\n"
        "=1+1,1234567890123456,-0.10,1900-02-28,2026-12-21 09:30:00.000001,false\n"
        "z,0.000000000000000000001,,,,\n"
    )
    stratal.write("t.csv", table)
    stratal(
        "p.lp", "-o", "o=o.xlsx", "--strict=all", "--set=o.sheet=Bills", "--set=o.encoding=utf-16"
    )
    sheet = openpyxl.load_workbook(stratal.folder / "o.xlsx")["Bills"]
    moment = datetime(2026, 12, 21, 23, 59, 59, 250_000)
    assert list(sheet.values)[1:] == [
        ("007", 123456789012345, 9.95, datetime(2026, 12, 21), moment, True),
        ("=1+1", "1234567890123456", -0.1, "1900-02-28", "2026-12-21 09:30:00.000001", False),
        ("z", 1e-21, None, None, None, None),
    ]
    assert (sheet["A3"].data_type, sheet["C2"].number_format) == ("s", "0.00")
    back = stratal("p.lp", "-i", "t=o.xlsx", "-o", "o=-", "--set=o.raw=true", "--strict=all")
    assert back.out == table


def test_any_text_is_written_as_it_is_and_alike_on_every_run(stratal):
    texts = sorted([" a ", "<r>&</r>", "_x000D_", "a\r\nb\1", "\uffff", "é" * 32767])
    stratal.write("p.lp", "#input p(x) from t. #output p(x) to o.")
    stratal.write("t.csv", "x\n" + "".join(f'"{text}"\n' for text in texts))
    stratal("p.lp", "-o", "o=o.xlsx")
    book = openpyxl.load_workbook(stratal.folder / "o.xlsx")
    assert [unescape(row[0]) for row in book["o"].values][1:] == texts
    assert book.properties.created.year == 2000
    stratal("p.lp", "-i", "t=o.xlsx", "-o", "o=again.xlsx", "--threads=1", env={"TZ": "Asia/Tokyo"})
    assert (stratal.folder / "again.xlsx").read_bytes() == (stratal.folder / "o.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("rule", "sheet", "status", "words"),
    [
        ("p(1..1048576).", "a", 3, "1,048,575"),
        (f'p("{"😀" * 16384}").', "a", 3, "32,767"),
        ("p(1).", "a/b", 2, "31 characters"),
    ],
    ids=["rows", "text", "name"],
)
def test_what_a_sheet_cannot_hold_is_refused(stratal, rule, sheet, status, words):
    stratal.write("p.lp", f"{rule} #output p(x) to o.")
    stratal.write("o.xlsx", "yesterday")
    assert words in stratal("p.lp", "-o", "o=o.xlsx", f"--set=o.sheet={sheet}", status=status).err
    assert stratal.read("o.xlsx") == "yesterday"
