"""JSON arrays and dotted paths, against Python's json."""

import csv
import io
import json
import random

import pytest


@pytest.fixture
def read(stratal):
    def run(text, columns="id, n:decimal", *arguments, name="t.json", **options):
        stratal.write("p.lp", f"#input p({columns}) from t. #output p(a, b) to o.")
        stratal.write(name, text)
        return stratal("p.lp", "-i", f"t={name}", "-o", "o=-", *arguments, **options)

    return run


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_an_array_is_read_across_many_pieces(read, indent):
    chance = random.Random(16)
    rows = [
        {"id": f"k{i:05}" + "".join(chance.choices('"\\[]{},: \né', k=9)), "x": [{}, "]"], "n": i}
        for i in range(9000)
    ]
    out = read(" " * 300 + json.dumps(rows, indent=indent), name="export").out
    assert list(csv.reader(io.StringIO(out)))[1:] == [[row["id"], str(row["n"])] for row in rows]


def test_a_bad_element_is_cited_by_its_line_or_else_by_its_number(read):
    rows = [{"id": "a", "n": 1}, {"id": "b", "n": "x"}]
    assert "t.json:6: column n" in read(json.dumps(rows, indent=1), status=3).err
    assert "t.json, row 2: column n" in read(json.dumps(rows), status=3).err


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("", "cut short"),
        (',{"id":"b","n":1', "cut short"),
        (",]", "comma too many"),
        ("}]", "} too many"),
        ('][{"id":"b","n":1}]', "more text"),
        (' {"id":"b","n":1}]', "not one JSON object"),
        (",7]", "not one JSON object"),
        (',{"id":"b","n":1\n2}]', "not one JSON object"),
        (',{"id":"b\nc","n":1}]', "not closed"),
    ],
)
def test_a_broken_array_is_refused(read, rest, words):
    assert words in read('[{"id":"a","n":1}' + rest, status=3).err


def test_a_header_in_brackets_is_no_array(read):
    assert read("[id],[n]\na,1\n", '"[id]", "[n]"', name="export").out == "a,b\na,1\n"


def test_a_path_leads_into_objects_unless_a_key_has_its_dots(read):
    rows = [
        {"id": "deep", "a": {"z": {"c": 0}, "b": {"c": 1}}},
        {"id": "literal", "a": {"b": {"c": 0}}, "a.b.c": 2},
        {"id": "mixed", "a.b": {"c": 3}},
        {"id": "null", "a": None},
        {"id": "other case", "A": {"B.C": 4}},
    ]
    out = read("\n".join(map(json.dumps, rows)), 'id, "a.b.c":int').out
    assert out == "a,b\ndeep,1\nliteral,2\nmixed,3\nother case,4\n"


@pytest.mark.parametrize(
    ("payer", "words"),
    [
        ('[{"id":1}]', "is an array"),
        ('{"id":1,"id":2}', "second value"),
        ('{"id":1,}', "not one JSON object"),
        ('{"idd":1}', 'did you mean "payer.idd"'),
    ],
)
def test_a_path_without_one_value_is_refused(read, payer, words):
    assert words in read(f'{{"n":1,"payer":{payer}}}', 'n, "payer.id"', status=3).err


def test_a_number_is_exact_but_text_may_have_been_shortened(read):
    assert read('{"id":"a","n":1.5E+12}').out == "a,b\na,1500000000000\n"
    assert "shortened" in read('{"id":"a","n":"1.5E+12"}', status=3).err


def test_a_table_without_rows_reads_back(stratal, read):
    assert read("[ ]", "id, n", "--strict").out == "a,b\n"
    stratal("p.lp", "-i", "t=t.json", "-o", "o=o.jsonl")
    assert read(stratal.read("o.jsonl"), name="t.jsonl").out == "a,b\n"
