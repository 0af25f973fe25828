"""Timestamps, time zones and the options for dates, against Python's datetime."""

import random
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

COPY = "#input v(#row) = x:{0} from t. #output v(row) = x:{0} to o."


def moments(count=200):
    draw = random.Random(1)
    seconds = 100 * 365 * 86400
    return [datetime(1930, 1, 1) + timedelta(seconds=draw.randrange(seconds)) for _ in range(count)]


def run(stratal, kind, cells, *options, status=0):
    stratal.write("t.csv", "x\n" + "".join(f'"{cell}"\n' for cell in cells))
    settings = [f"--set=t.{option}" for option in options]
    return stratal("--strict=all", "-o", "o=-", *settings, stdin=COPY.format(kind), status=status)


def read(stratal, kind, cells, *options):
    lines = run(stratal, kind, cells, *options).out.splitlines()
    return [line.partition(",")[2] for line in lines[1:]]


@pytest.mark.parametrize(
    ("spelling", "option"),
    [
        ("%Y-%m-%dT%H:%M:%S.%f", None),
        ("%Y-%m-%d %H:%M", None),
        ("%Y-%m-%d", None),
        ("%d/%m/%Y %H:%M:%S", None),
        ("%-m/%-d/%Y %-I:%M:%S %p", None),
        ("%b %-d, %Y, %-I:%M\u202f%p", None),
        ("%a, %d %b %Y %H:%M:%S GMT", None),
        ("%Y%m%dT%H%M%SZ", None),
        ("%d-%b-%y", None),
        ("%d/%m/%y", "dmy"),
        ("%m/%d/%y %H:%M", "mdy"),
        ("%y-%m-%d", "ymd"),
        ("%d-%m-%y", "DD-MM-YY"),
        ("%d%m%Y", "DDMMYYYY"),
        ("%d%m%Y %H:%M", "ddmmyyyy"),
        ("%y%m%d", "YYMMDD"),
        ("%Y%m%d%H%M%S", "yyyyMMddHHmmss"),
        ("%d-%b-%y %I.%M.%S.%f %p", "DD-MON-YY HH.MI.SS.FF AM"),
        ("%d%b%Y:%H:%M:%S", "%d%b%Y:%T"),
        ("%a %b %e %H:%M:%S %Y", "%a %b %e %H:%M:%S %Y"),
        ("%d.%m.%Y um %Hh%M", "DD.MM.YYYY 'um' HH'h'MM"),
    ],
)
def test_spellings(stratal, spelling, option):
    times = moments()
    cells = [time.strftime(spelling) for time in times]
    parsed = [datetime.strptime(c, spelling.replace("%-", "%").replace("%e", "%d")) for c in cells]
    expected = [str(datetime.combine(t, p.time())) for t, p in zip(times, parsed, strict=True)]
    options = ["century=1930", *([f"date={option}"] if option else [])]
    assert read(stratal, "timestamp", cells, *options) == expected


def test_fractions_are_kept_and_sort_in_time_order(stratal):
    cells = [f"2026-06-21 13:00:00{end}" for end in ("", ".000000001", ".05", ".1", ".125")]
    assert sorted(cells) == cells
    assert read(stratal, "timestamp", [f"{cell}0" for cell in cells[1:]]) == cells[1:]


@pytest.mark.parametrize(("option", "start"), [("", (1899, 12, 30)), ("1904", (1904, 1, 1))])
def test_serial_numbers(stratal, option, start):
    times = moments()
    cells = [f"{(time - datetime(*start)) / timedelta(days=1):.15g}" for time in times]
    assert read(stratal, "timestamp", cells, f"date=serial{option}") == list(map(str, times))


@pytest.mark.parametrize("option", ["dmy", "DD/MM/YYYY", "DDMMYYYY", "%d/%m/%y", "D.M.Y", "%D%M%Y"])
def test_a_pattern_still_reads_the_usual_spellings(stratal, option):
    cells = ["03/04/2012", "2012-04-03", "20120403", "3 Apr 2012", "3.4.2012 00:00:00+02"]
    assert read(stratal, "date", cells, f"date={option}") == ["2012-04-03"] * len(cells)


@pytest.mark.parametrize(
    ("kind", "cell", "options", "words"),
    [
        ("date", "16-07-68", [], "t.century="),
        ("date", "160768", ["date=DDMMYY"], "t.century="),
        ("date", "21/12/26", ["century=1930"], "t.date=ymd"),
        ("date", "42403.0", [], "t.date=serial"),
        ("date", "21031980", [], "t.date=DDMMYYYY"),
        ("date", "1031980", ["date=DDMMYYYY"], "t.date"),
        ("date", "60", ["date=serial"], "t.date"),
        ("date", "42403.5", ["date=serial"], "as timestamp"),
        ("date", "2026-06-21 13:00", [], "as timestamp"),
        ("date", "2025-12-31T23:00:00Z", [], "t.zone="),
        ("timestamp", "2026-06-21 13:60", [], "no time of day"),
        ("timestamp", "2026-06-21 13:00 PM", [], "no time of day"),
        ("timestamp", "2026-06-21 13:00 CST", [], "zone"),
        ("timestamp", "2026-06-21 13:00:00.0000000001", [], "nine digits"),
        ("timestamp", "9999-12-31 23:00-05", [], "not a date"),
    ],
)
def test_the_message_names_the_mend(stratal, kind, cell, options, words):
    assert words in run(stratal, kind, [cell], *options, status=3).err


@pytest.mark.parametrize(
    "option", ["date=YYYY-DD-MM", "date=MM/YYYY", "date=%q", "zone=Mars", "zone=UTC+2"]
)
def test_options_that_mean_nothing(stratal, option):
    assert "cannot be" in run(stratal, "date", [], option, status=2).err


@pytest.mark.parametrize("zone", ["UTC", "America/New_York"])
def test_offsets_are_moved_to_the_zone(stratal, zone):
    times = [
        time.replace(tzinfo=timezone(timedelta(minutes=15 * (index % 99 - 48))))
        for index, time in enumerate(moments())
    ]
    expected = [str(time.astimezone(ZoneInfo(zone)).replace(tzinfo=None)) for time in times]
    assert read(stratal, "timestamp", map(datetime.isoformat, times), f"zone={zone}") == expected
    assert "[time-zone]" in run(stratal, "timestamp", [times[0]], status=2).err
    assert read(stratal, "timestamp", [times[0].astimezone(UTC)]) != []


@pytest.mark.parametrize("ends", [("Z", ""), ("", "+02:00")])
def test_a_column_may_not_mix_zones_and_none(stratal, ends):
    first, last = (f"2026-06-21 13:00:00{end}" for end in ends)
    err = run(stratal, "timestamp", [first] * 9000 + [last], "rejects=r.csv", status=3).err
    assert "t.csv:9002" in err and "t.zone=" in err
    assert len(read(stratal, "timestamp", [first, last], "zone=UTC")) == 2
    stratal.write("t.csv", f"x\n{first}\n")
    stratal.write("u.csv", f"x\n{last}\n")
    parts = "-i", "t=t.csv", "-i", "t=u.csv"
    assert "u.csv:2" in stratal(*parts, stdin=COPY.format("timestamp"), status=3).err


def test_a_date_may_be_midnight_in_the_zone(stratal):
    cells = ["2025-12-31T23:00:00Z", "2026-01-01T00:00:00Z"]
    assert read(stratal, "date", cells, "zone=Europe/Paris") == ["2026-01-01"] * 2


def test_built_ins(stratal):
    start, times = datetime(1999, 12, 31, 23, 59, 59, 250000), moments()
    stratal.write("t.csv", "timestamp\n" + "".join(f"{time}\n" for time in times))
    program = """#input timestamp(timestamp:timestamp) from t. #const s = "1999-12-31 23:59:59.25".
        #output r(a:timestamp, b:date, c, d, e, f:timestamp) to o.
        r(T, @date(T), @weekday(T), @days_between(s,T), @seconds_between(s,T), @add_days(T,40)) :-
            timestamp(T)."""
    assert stratal("--strict=all", "-o", "o=-", stdin=program).out.splitlines()[1:] == [
        f"{t},{t.date()},{t.isoweekday()},{(t.date() - date(1999, 12, 31)).days},"
        f"{Decimal(str((t - start).total_seconds()))},{t + timedelta(days=40)}"
        for t in sorted(times)
    ]
    assert "takes 1 or 3" in stratal(stdin="p(@date(1,2)).", status=2).err


def test_adding_months_does_not_keep_the_order_of_timestamps(stratal):
    program = """start(a,"2026-01-30{}"). start(a,"2026-01-31{}"). edge(a,b). node(a;b).
        at(Y) = #min {{ T : start(Y,T) ; @add_months(at(X),1) : edge(X,Y) }} :- node(Y)."""
    assert "best values" in stratal("--show=strata", stdin=program.format("", "")).out
    timed = program.format(" 23:00:00", " 01:00:00")
    assert "best values" not in stratal("--show=strata", stdin=timed).out


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('T >= "2026-06-01", T < "2026-07", T < D, D <= T', None),
        ('T > "2026-06-01 12:00:00", T < "2026-06-30 12:30", @date(T) = D', None),
        ("@add_days(T,1) > T", None),
        ('T <= "2026-06-30"', "@date"),
        ('T = "2026-06-30 12:00"', "in full"),
        ("D < @add_days(T,1)", "@date"),
        ("p(_,T)", "@date"),
        ('T < "2026-06-30T12:00"', '"2026-06-30 12:00:00"'),
        ('D = "2026-06-30 00:00:00"', '"2026-06-30"'),
    ],
)
def test_comparisons(stratal, body, words):
    stratal.write("t.csv", "t,d\n2026-06-21 13:00,2026-06-21\n")
    program = f"#input p(t:timestamp, d:date) from t. a :- p(T,D), {body}."
    err = stratal("--strict=all", stdin=program, status=2 if words else 0).err
    assert not words or (words in err and "[date-comparison]" in err)


@pytest.mark.parametrize("place", ["o.jsonl", "o.db"])
def test_timestamps_are_read_back(stratal, place):
    fact = 'p("2026-06-21 00:00:00.5")'
    stratal("-o", f"o={place}", stdin=f"{fact}. #output p(x:timestamp) to o.")
    assert stratal("-i", f"o={place}", stdin="#input p(x:timestamp) from o.").answers == [[fact]]
