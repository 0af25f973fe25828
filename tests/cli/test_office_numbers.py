"""Amounts as offices write them: dashes, currencies, percentages, doubtful marks and noise."""

import random
from decimal import ROUND_HALF_UP, Decimal

import pytest
from cli.office import expect, read, rows_of


def column(*cells, delimiter="\t"):
    lines = [f"k{i:05}{delimiter}{cell}\n" for i, cell in enumerate(cells)]
    return f"id{delimiter}amount\n" + "".join(lines)


def amounts(rows):
    return [Decimal(amount) for _, amount in rows]


SPELLINGS = [
    {
        "120,-": 120,
        "1.250,--": 1250,
        "7,\u2013": 7,
        "3,=": 3,
        "-4,-": -4,
        "(5,-)": -5,
        "6,5-": -6.5,
    },
    {"120.-": 120, "1'250.\u2014": 1250, "8-": -8},
    {"$12.50": 12.5, "-$1.75": -1.75, "$-2": -2, "($1,182.25)": -1182.25, "$ (3)": -3, "$ -": 0},
    {"1,5 €": 1.5, "-2\u00a0€": -2, "3 €-": -3, "€ 4,-": 4, "(5 EUR)": -5, "EUR6": 6, "7": 7},
    {"kr. 1 200,25": 1200.25, "5\u202fkr": 5, "- kr 6": -6},
    {"36,25%": 0.3625, "-7,5 %": -0.075, "(50%)": -0.5, "%25": 0.25, "0": 0, "0,00": 0},
]


@pytest.mark.parametrize("cells", SPELLINGS)
def test_each_spelling_has_its_value(stratal, cells):
    wanted = [Decimal(str(value)) for value in cells.values()]
    assert amounts(rows_of(stratal, column(*cells))) == wanted


def test_a_currency_in_an_old_encoding_settles_the_mark(stratal):
    text = column("€1.200", "€12,50", "€3,75").encode("cp1252")
    expect(read(stratal, text), 2, "Windows-1252")
    found = stratal("p.lp", "-o", "o=-").out
    assert found == "c0,c1\nk00000,1200\nk00001,12.5\nk00002,3.75\n"


@pytest.mark.parametrize(
    "cell", ["5 ABC", "50¢", "$", "$5$", "--$5", "-$-5", "5 eur", "$5%", "5,-5"]
)
def test_what_is_no_amount_stays_bad(stratal, cell):
    expect(read(stratal, column(cell)), 3, "t.csv:2", "is not a number")


def test_a_column_has_one_currency_however_far_apart(stratal):
    text = column("£1", *["2"] * 40000, "€3")
    expect(read(stratal, text), 3, "t.csv:40003", '"€3"', '"£1" in line 2')
    expect(read(stratal, column("$1", "USD 2")), 3, "t.csv:3")
    expect(read(stratal, column("$1", "2%")), 3, "t.csv:3")


def test_the_parts_of_a_table_have_one_currency(stratal):
    stratal.write("first.csv", "id,amount\nx,£5\n")
    assert len(rows_of(stratal, column("GBP 1"), options=["-i", "t=first.csv"])) == 2
    expect(read(stratal, column("€1"), options=["-i", "t=first.csv"]), 3, "first.csv:2", "€")


def test_a_percentage_needs_the_sign_on_every_cell(stratal):
    text = column(*["5%"] * 40000, "7")
    expect(read(stratal, text), 3, "t.csv:2", '"5%"', '"7" in line 40002')
    stratal.write("t.csv", column("5", "10%"))
    assert stratal("p.lp", "-o", "o=-", "--set=t.rejects=r.csv").out == "c0,c1\nk00000,5\n"


@pytest.mark.parametrize("columns", ["id, base:decimal", "id, fee:decimal, base:decimal"])
def test_a_point_beside_decimal_commas_is_doubted(stratal, columns):
    text = "id\tfee\tbase\na\t12,50\t950\nb\t3,75\t1.200\n"
    expect(read(stratal, text, columns=columns), 2, "t.csv:3", '"1.200"', "t.decimal=comma")
    assert rows_of(stratal, text, "decimal=comma", columns=columns)[1][-1] == "1200"
    assert rows_of(stratal, text.replace(",", "."), columns=columns)[1][-1] == "1.2"


@pytest.mark.parametrize("place", [0, 2, 30000])
def test_one_stray_cell_does_not_rescale_a_column_in_silence(stratal, place):
    cells = ["1.125"] * max(place, 2)
    cells.insert(place, "1,5")
    expect(read(stratal, column(*cells)), 2, f"t.csv:{place + 2}", '"1.125"', "[decimal-mark]")


def test_a_stray_point_among_semicolons_is_doubted(stratal):
    expect(read(stratal, column("1,125", "2,375", "1.5", delimiter=";")), 2, "t.csv:4")
    expect(read(stratal, column("1,125", "2,375", "1.5")), 2, "t.csv:4")
    expect(read(stratal, column("1,5", *["7"] * 9000, "1.125", "2.375")), 2, "t.csv:2")


def test_ordinary_thousands_are_not_doubted(stratal):
    assert amounts(rows_of(stratal, column("1.200", "12,50", "3,75")))[0] == 1200
    assert amounts(rows_of(stratal, column("1.200", "2.500", "12,50", delimiter=";")))[0] == 1200
    assert amounts(rows_of(stratal, column("1,200", "2,400", "12.50")))[0] == 1200


def test_rounding_agrees_with_decimal(stratal):
    draw = random.Random(16)
    cells = [repr(draw.randint(-99999, 99999) * 0.001 * 3) for _ in range(300)]
    cells += ["0.125", "-0.125", "5.551115123125783e-17", "1.2246467991473532e-32", "1e-300", "0.5"]
    for declared, unit in [("decimal(2)", "0.01"), ("int", "1")]:
        rows = rows_of(stratal, column(*cells), "round=true", columns=f"id, amount:{declared}")
        assert amounts(rows) == [Decimal(x).quantize(Decimal(unit), ROUND_HALF_UP) for x in cells]
        expect(read(stratal, column(*cells), columns=f"id, amount:{declared}"), 3, "t.round=true")


@pytest.mark.parametrize(("first", "second"), [("5%", "5"), ("5", "5%"), ("$5", "5%")])
def test_the_parts_of_a_table_agree_on_percentages(stratal, first, second):
    stratal.write("first.csv", column("0", first))
    expect(read(stratal, column(second), options=["-i", "t=first.csv"]), 3, "another unit")
    assert len(rows_of(stratal, column("0%"), options=["-i", "t=first.csv"])) == 2


def test_zero_needs_no_percent_sign_and_may_have_one(stratal):
    assert amounts(rows_of(stratal, column("0%", "5"))) == [0, 5]


def test_an_earlier_part_with_decimal_commas_casts_doubt(stratal):
    stratal.write("t.csv", column("12,50"))
    stratal.write("u.csv", column("1.200"))
    job = ["-i", "t=t.csv", "-i", "t=u.csv", "--strict=all"]
    assert '"1.200"' in stratal(*job, stdin="#input p(amount:decimal) from t.", status=2).err


def test_money_with_three_places_is_ambiguous(stratal):
    expect(read(stratal, column("1.200 €", "950 €")), 3, "t.decimal=comma")
