"""Seeded data for the workloads whose plain rules would compare all pairs, or never end."""

import datetime
import random
import runpy
from collections.abc import Iterable
from pathlib import Path

from table import Row, Table

MAKE_TOWN = Path(__file__).resolve().parent.parent / "datasets" / "council" / "make_town.py"


def shuffled(rng: random.Random, name: str, header: str, rows: Iterable[Row]) -> Table:
    listed = list(dict.fromkeys(rows))
    rng.shuffle(listed)
    return Table(name, header, listed)


def ancestors(rng: random.Random, n: int) -> list[Table]:
    width = n // 12
    rows = (
        (child, (child // width + 1) * width + (child + rng.randint(-50, 50)) % width)
        for child in range(11 * width)
        for _ in range(2)
    )
    return [shuffled(rng, "parent", "child,parent", rows)]


def bom(rng: random.Random, n: int) -> list[Table]:
    width = n // 8
    uses = {
        (part, min(part // width + rng.randint(1, 2), 7) * width + rng.randrange(width)): quantity
        for part in range(7 * width)
        for quantity in rng.choices(range(1, 5), k=3)
    }
    orders = ((part, rng.randint(1, 19)) for part in range(width))
    return [
        shuffled(rng, "uses", "parent,child,quantity", ((*pair, uses[pair]) for pair in uses)),
        shuffled(rng, "ordered", "part,quantity", orders),
    ]


def components(rng: random.Random, n: int) -> list[Table]:
    edges = ((rng.randrange(n), rng.randrange(n)) for _ in range(2 * n))
    return [shuffled(rng, "edge", "x,y", edges)]


def control(rng: random.Random, n: int) -> list[Table]:
    """Groups of 50. Owners are mostly a little older, and one holding in 20 goes anywhere."""
    splits = [(60, 25, 15), (45, 35, 20), (40, 30, 30), (51, 30, 19), (80, 10, 10)]
    holdings = {}
    for company in range(n):
        first = company - company % 50
        for share in rng.choice(splits):
            older = max(company - rng.randint(1, 7), first)
            owner = first + rng.randrange(50) if rng.random() < 0.05 else older
            if owner != company:
                holdings[owner, company] = share
    rows = ((*pair, share) for pair, share in holdings.items())
    return [shuffled(rng, "owns", "owner,company,percent", rows)]


def council(rng: random.Random, n: int) -> list[Table]:
    script = runpy.run_path(str(MAKE_TOWN))
    town = script["Town"](rng.randrange(10**9))
    for number in range(n):
        town.add_dwelling(number)
    town.spoil()
    return [
        Table(name, header.replace(" ", ","), town.tables[name])
        for name, header in script["HEADERS"].items()
    ]


def overlap(rng: random.Random, n: int) -> list[Table]:
    starts = (rng.randrange(3600 * n) for _ in range(n))
    rows = ((span, start, start + rng.randrange(1, 7200)) for span, start in enumerate(starts))
    return [shuffled(rng, "span", "id,start,stop", rows)]


def scores(rng: random.Random, n: int) -> list[Table]:
    return [shuffled(rng, "score", "id,points", enumerate(rng.sample(range(10 * n), n)))]


def rate(rng: random.Random, n: int) -> list[Table]:
    def money(low: int, high: int) -> str:
        return "{}.{:02}".format(*divmod(rng.randrange(low, high), 100))

    currencies = [f"C{number:02}" for number in range(30)]
    first = datetime.date(2000, 1, 1)
    days = [str(first + datetime.timedelta(offset)) for offset in range(3650)]
    rates = (
        (currency, day, money(50, 2000))
        for currency in currencies
        for day in days
        if day == days[0] or rng.random() < 0.7
    )
    payments = (
        (payment, rng.choice(currencies), rng.choice(days), money(100, 100_000))
        for payment in range(n)
    )
    return [
        shuffled(rng, "rate", "currency,since,rate", rates),
        shuffled(rng, "payment", "id,currency,day,amount", payments),
    ]


def running(rng: random.Random, n: int) -> list[Table]:
    rows = ((posting, rng.randrange(100), rng.randrange(-50_000, 50_000)) for posting in range(n))
    return [shuffled(rng, "posting", "id,account,cents", rows)]
