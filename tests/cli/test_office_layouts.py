"""CSV as other programs lay it out: quotes, escapes, comments, footers, headers, joined files."""

import csv
import io
import random

import pytest
from cli.office import expect, read, rows_of

AB = [("a", "1"), ("b", "2")]
BOM = "\ufeff"


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("id,amount\na,1,\nb,2,\n", []),
        ('id;amount\r\n"a";"1";""\r\n\r\nb;2; \r\n', []),
        ("id,amount,\na,1\nb,2", []),
        ("id,amount,,\na,1,\nb,2,\n", []),
        ("a|1|\nb|2|\n", ["columns=id,amount"]),
        ("x,y;a;1\nz;b;2\n", ["columns=, id, amount"]),
        ('# it\'s,"odd\nid,amount\n#a,5\na,1\n# "\nb,2\n#', ["comment=#"]),
        ("// a,b\nid,amount\na,1\nb,2\nTotal,3\n// end\n", ["comment=//", "footer=1"]),
        ('id,amount\r\na,1\r\nb,2\r\n\r\n"open\r\n,\r\n(2 rows)\r\n\r\n\x1a', ["footer=2"]),
        ("id,amount\na,1\nb,2\n" + "x" * 9000 + "\nend", ["footer=2"]),
        ("'id','amount'\n'a','1'\n'',''\nb,2\n", ["quote=single"]),
        ('id,amount\n="a",="1"\n="b",2\n', []),
        ('id,amount\r\n="a",1\r\n"=""b""",2\r\n', []),
        (f'id,amount\na,1\n{BOM}\n{BOM}"b",2\n', []),
        ("I-D,-amount-\na,1\nb,2\n", []),
        ("i-d,amount\n\nid,amount,i-d\na,1,x\nb,2,y\n", []),
    ],
)
def test_every_layout_gives_the_clean_rows(stratal, text, settings):
    assert rows_of(stratal, text, *settings) == AB


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,amount,memo\na,1,200.50,\nb,7.00,\n", ["t.csv:2", "only if every row has it"]),
        ("id,amount\na,1,\nb,1,200\n", ["t.csv:3", "too long"]),
        ("id,amount,\na,7\nb,1,\n", ["t.csv:2", "too short"]),
        ("id,amount\n" + "a,1,\n" * 2000 + "b,2\n", ["t.csv:2002", "the first rows have 3"]),
        ("a,1\nb,2\n", ["t.columns"]),
        ("id,amount\na,1,\nb,2,\nTotal,3\n", ["t.csv:4", "t.footer"]),
        ("id,amount\n'a','1'\n", ["t.quote=single"]),
        ("id,amount\n# north\na,1\n", ["t.csv:2", "t.comment"]),
        ("id,amount\na,1\n\n(1 row affected)\n", ["t.csv:4", "t.footer"]),
        ("id,amount\na,1\nTotal,1 of 1\n", ["t.csv:3", "t.footer"]),
        ('id,amount\n"Old" Mill,1\n', ["t.csv:2", "t.quote=none"]),
        ("id,amount\n'a,b',1\n", ["t.csv:2", "t.quote=single"]),
        ("'id','amount'\n'a',1\n", ["t.quote=single"]),
        ('id,amount\n"the \\"Old\\" Mill",1\n', ["t.csv:2", "t.escape=backslash"]),
        ("id,amount\na\\,b,1\n", ["t.csv:2", "t.escape=backslash"]),
        ("id,amount,amount\na,1,2\n", ['"amount#2"']),
    ],
)
def test_the_message_names_the_option(stratal, text, words):
    expect(read(stratal, text), 3, *words)


def test_a_bad_row_among_rows_is_not_called_a_footer(stratal):
    reading = read(stratal, "id,amount\na\nb,2\n")
    expect(reading, 3, "too short")
    assert "footer" not in reading.err


@pytest.mark.parametrize(
    "text",
    [
        f"{BOM}id,name\n1,Ann\n{BOM}id,name\n2,Bo\n",
        f'id,name\n1,Ann\n{BOM}"Naam","ID"\nBo,2\n',
        f"id\n1\n{BOM}id\n2\n",
        "id,name\n1,Ann\nid,name\r\n2,Bo\r\n",
        "id,name\r\n1,Ann\r\nid,name\n2,Bo\n",
    ],
)
def test_the_header_of_a_joined_file_is_no_row(stratal, text):
    expect(read(stratal, text, columns="id"), 3, "t.csv:3", "repeats the header")


def test_a_header_is_no_row_where_the_columns_are_given(stratal):
    expect(read(stratal, "id;x\n1;2\n", "columns=id,x", columns="id"), 3, "t.csv:1", "header")


def test_a_doubled_column_is_read_by_its_number(stratal):
    text = "id,unit,x,Unit,unit#3\n1,a,b,c,d\n"
    assert rows_of(stratal, text, columns='"unit#1", "unit#2", "unit#3"') == [("a", "c", "d")]
    expect(read(stratal, text, columns='"unit#4"'), 3, "missing")


@pytest.mark.parametrize("name", ["t.tsv", "t.csv"])
def test_text_that_was_written_with_a_formula_is_read_back(stratal, name):
    stratal.write("w.lp", '#output p(id) to t. p("=\\"007\\"").')
    stratal("w.lp", "-o", f"t={name}", "--set=t.raw=true")
    found = stratal("--strict", stdin="#input p(id) from t.")
    assert found.answers == [['p("=\\"007\\"")']]
    assert "[mangled-key]" in found.err


def test_backslashes_as_databases_write_them(stratal):
    text = "id\tamount\na\\tb\\\\\t1\nc\\\nd\\ \t2\ne\t\\N\nC:\\dir\t3\n\\N\t4\n"
    rows = rows_of(stratal, text, "escape=backslash", "quote=none", name="t.tsv")
    assert rows == [("C:\\dir", "3"), ("a\tb\\", "1"), ("c\nd ", "2")]


@pytest.mark.parametrize(
    ("style", "settings"),
    [
        ({"quotechar": "'"}, ["quote=single"]),
        ({"escapechar": "\\", "doublequote": False}, ["escape=backslash", "quote=double"]),
        ({"escapechar": "\\", "quoting": csv.QUOTE_NONE}, ["escape=backslash", "quote=none"]),
    ],
)
def test_what_python_writes_in_another_dialect_is_read(stratal, style, settings):
    draw = random.Random(16)
    rows = [
        (f"{row:05}", "".join(draw.choices("an,\"'\\\n#", k=draw.randint(0, 9))).join("xy"))
        for row in range(25000)
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", **style)
    for row in [("id", "memo"), *rows]:
        writer.writerow(row)
        text.write('%% a,"b\n' * (draw.random() < 0.01))
    assert rows_of(stratal, text.getvalue(), "comment=%%", *settings, columns="id, memo") == rows


def test_comments_are_not_numbered_as_rows(stratal):
    stratal.write("t.csv", "id\n" + "".join(f"#\n{row}\n" for row in range(1, 40001)))
    program = "#input p(#row, id:int) from t. odd(R) :- p(R,I), R != I. #show odd/1."
    assert stratal("--set=t.comment=#", stdin=program).answers == [[]]


def test_a_json_key_with_a_hyphen_is_never_an_empty_column(stratal):
    expect(read(stratal, '{"i-d":"a"}\n', columns="id", name="t.jsonl"), 3, '"i-d"')


def test_a_byte_order_mark_is_dropped_from_json_and_kept_in_our_own_strings(stratal):
    text = f'{{"id":"a"}}\n{BOM}{{"id":"{BOM}id"}}\n'
    assert rows_of(stratal, text, columns="id", name="t.jsonl") == [("a",), (f"{BOM}id",)]
    stratal("p.lp", "-i", "t=t.jsonl", "-o", "o=o.csv")
    assert stratal(stdin="#input p(c0) from o.").answers == [['p("a")', f'p("{BOM}id")']]
