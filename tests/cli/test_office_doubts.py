"""Files that can be read, but probably not as they were meant; and like ones that are fine."""

import gzip
import random

import pytest
from cli.office import expect, read, rows_of

HEAD = "id,name,amount\na,Ann,10.00\nb,Bo,20.00\n"
TAIL = "c,Cy,7.00\n"


@pytest.mark.parametrize(
    "row",
    [
        "Totaal,x,99",
        '"TOTAL:",x,99',
        "** Subtotal north **,x,99",
        ",Summe,99",
        "Sum,x,99",
        "Total (EUR),x,99",
        "Total for north,x,99",
        "Итого,x,99",
        "Total north,x,30",
        "North Total,x,30.00",
        "north,Total,30.00",
        "Total north,,99",
        "Page 1 of 3,,",
        "Seite 2,,",
        "Printed on 2026-12-21,,",
        "2 rows affected,,",
        ",,30.00",
        "z,,30",
        "z, ,30",
        'z,"",30',
        "North total ,x,30",
        '"ID","Name","Amount"',
    ],
)
def test_a_total_or_footer_among_the_rows_is_doubted(stratal, row):
    text = f"{HEAD}{row}\n{TAIL}"
    expect(read(stratal, text, columns="id, name"), 2, "t.csv:4", "[total-row]", "t.footer")
    stratal("p.lp", "--strict")


@pytest.mark.parametrize(
    "text",
    [
        'id;name;amount\r\n"a";"A";"€ 100,50"\r\n"b";"B";"€ -20,25"\r\n"z";"";"€ 80,25"\r\n',
        "id,amount,name\r\na,-20,A\r\nb,100,B\r\nz,80,\r\n",
        "id,name,amount\nx,X,500\na,A,1\nb,B,2\n,,3\n",
    ],
)
def test_sums_are_found_in_any_spelling(stratal, text):
    expect(read(stratal, text), 2, f"t.csv:{text.count(chr(10))}:", "sums rows above")


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}Total Fitness Ltd,x,99\nTotally,y,30\nPage,z,1\nPrinted Matter,w,2\n",
        f"{HEAD}c,Cy,30.00\n",
        f"{HEAD}c,,20.00\nd,,31.00\n",
        f"{HEAD}c,Total,5\n",
        "name,id,amount\nAnn,1,5\nBo,2,6\nCy,3,\n",
        "id,name,amount\n10,Ann,5\n20,Bo,6\n30,,4\n",
    ],
)
def test_rows_that_only_resemble_totals_pass(stratal, text):
    assert rows_of(stratal, text, columns="id, name")


def ledger(count, seed):
    draw = random.Random(seed)
    return [[f"k{row}", "x", draw.randint(1, 5), draw.randint(100, 9999)] for row in range(count)]


def as_text(rows):
    return "id,name,units,amount\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("threads", ["-j1", "-j3"])
@pytest.mark.parametrize(("first", "end"), [(0, 30000), (0, 17000), (7000, 23000)])
def test_a_sum_is_found_across_a_large_file(stratal, threads, first, end):
    rows = ledger(30000, end)
    rows.insert(end, ["z", "", 1, sum(row[3] for row in rows[first:end])])
    expect(read(stratal, as_text(rows), options=[threads]), 2, f"t.csv:{end + 2}:")


@pytest.mark.parametrize("rate", [0.0001, 0.01, 0.3])
def test_empty_cells_among_small_numbers_are_no_totals(stratal, rate):
    for seed in range(4):
        rows, draw = ledger(20000, seed), random.Random(-seed)
        for row in rows:
            row[1] = "" if draw.random() < rate else "x"
        assert len(rows_of(stratal, as_text(rows))) == len(rows)


def test_a_last_total_still_fails_plain_strict(stratal):
    reading = read(stratal, f"{HEAD}Total,,30.00\n")
    expect(reading, 2, "t.csv:4", "t.footer")
    assert "[total-row]" not in reading.err
    stratal("p.lp", "--strict", status=2)
    assert len(rows_of(stratal, f"{HEAD}Total,,30.00\n", "footer=1")) == 2


@pytest.mark.parametrize(
    "text",
    [
        'id,street,amount\n1,Mill Lane,10\n2,",20\n3,",30\n',
        'id,street,amount\n1, Mill Lane,10\n2, ",20\n3, " ,30\n',
        'id,amount,street\r\n1,10,Mill Lane\r\n2,20,"\r\n3,30,"\r\n',
        'id\tsize\tamount\n1\t2\t10\n2\t"5 pipe\t20\n9\t3\t25\n3\t12"\t30\n',
    ],
)
def test_quotes_that_swallow_a_row_are_doubted(stratal, text):
    expect(read(stratal, text), 2, "t.csv:3", "t.quote=none", "[swallowed-row]")
    assert {("2", "20"), ("3", "30")} <= set(rows_of(stratal, text, "quote=none"))
    assert ("3", "30") not in rows_of(stratal, text, "quote=double")


def test_an_address_on_two_lines_passes(stratal):
    text = 'id,street,amount\n1,"Mill Lane, 5\nLeeds, UK",10\n2,"two\nlines",20\n'
    assert len(rows_of(stratal, text)) == 2


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        ("1007.0", "mangled-key"),
        ("1007,0", "mangled-key"),
        ("1.98E+11", "mangled-key"),
        ("1,98e+11", "mangled-key"),
        ("2E+11", "mangled-key"),
        ("'007", "mangled-key"),
        ("\\N", "null-marker"),
        ("NULL", "null-marker"),
    ],
)
def test_a_mangled_key_or_a_null_marker_is_doubted(stratal, cell, name):
    keys = [*map(str, range(30000)), cell, "x", cell]
    text = "id;n\n" + "".join(f"{key};1\n" for key in keys)
    expect(read(stratal, text, columns="id"), 2, "t.csv:30002: column 1", f"[{name}]")
    stratal("p.lp", "--strict")


def test_strings_that_only_resemble_those_pass(stratal):
    cells = ["'s-Hertogenbosch", "'90s", "Null", "1.0", "2.5", "v1.0", "1E10", "10.00", "C++11"]
    assert len(rows_of(stratal, "id\n" + "\n".join(cells), columns="id")) == len(cells)
    assert rows_of(stratal, "id\n\\N\na\n", "null=\\N", columns="id") == [("a",)]
    assert rows_of(stratal, "id\n1007.0\nNULL\n", columns="id:int") == [("1007",)]


@pytest.mark.parametrize(
    ("name", "text", "settings", "strict_status"),
    [
        ("t.csv", "id,amount\n\n", [], 0),
        ("t.csv", "id,amount\nTotal,0\n", ["footer=3"], 0),
        ("t.csv", "", [], 3),
        ("t.csv", "", ["columns=id,amount"], 2),
        ("t.csv.gz", gzip.compress(b""), [], 3),
        ("t.jsonl", "", [], 2),
        ("t.jsonl", "\n", [], 2),
    ],
)
def test_an_input_without_rows_needs_leave(stratal, name, text, settings, strict_status):
    expect(read(stratal, text, *settings, name=name), strict_status or 2, name, "t.min-rows=0")
    flags = [f"--set=t.{setting}" for setting in settings]
    stratal("p.lp", "--strict", "-i", f"t={name}", *flags, status=strict_status)
    assert rows_of(stratal, text, *settings, "min-rows=0", name=name) == []


def test_min_rows_counts_the_good_rows_of_all_parts(stratal):
    stratal.write("more.csv", "id,amount\nb,2\nc,x\n")
    stratal.write("t.csv", "id,amount\na,1\n")
    stratal.write("o.csv", "yesterday")
    job = ["-i", "t=t.csv", "-i", "t=more.csv", "--set=t.rejects=r.csv"]
    program = "#input p(id, amount:int) from t. #output p(id, amount) to o."
    assert "t.min-rows" in stratal(*job, "--set=t.min-rows=3", stdin=program, status=3).err
    assert stratal.read("o.csv") == "yesterday"
    stratal(*job, "--set=t.min-rows=2", stdin=program)


def test_a_pipe_must_end_its_last_line(stratal):
    cut = "id,amount\na,120.50\nb,12"
    assert len(rows_of(stratal, cut)) == 2
    job = ["p.lp", "-i", "t=-", "--strict=all"]
    assert "standard input ends inside a line" in stratal(*job, stdin=cut, status=2).err
    stratal(*job, stdin=cut + "\n")
    with stratal.start(*job) as process:
        process.stdin.buffer.write(gzip.compress(cut.encode()))
        assert "warning" not in process.communicate()[1]
    assert process.returncode == 0
    stratal(*job[:-1], "--strict", stdin=cut)


@pytest.mark.parametrize("row", [",Subtotal,10", "99,Total,30"])
def test_a_label_is_found_in_a_column_that_is_not_read(stratal, row):
    text = f"id,name,amount\n1,Ann,10\n5,Bo,20\n{row}\n"
    expect(read(stratal, text, columns="id:int, amount:int"), 2, "t.csv:4", "[total-row]")


@pytest.mark.parametrize("row", ['" Total ",x,9', '" ",Total,9', "\ufeffTotal,x,9"])
def test_no_further_last_row_fails_plain_strict(stratal, row):
    expect(read(stratal, f"{HEAD}{row}\n"), 2, "t.csv:4", "[total-row]")
    stratal("p.lp", "--strict")
