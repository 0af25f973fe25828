"""Seeded data for each workload: CSV tables, and the same rows as clingo facts."""

import random
from collections.abc import Callable, Iterable, Iterator

import plain_programs as plain
from table import Row, Table


def pairs(name: str, rows: Iterable[tuple[int, int]]) -> Table:
    return Table(name, "x,y", dict.fromkeys(rows), lambda x, y: iter([f"{name}({x},{y})."]))


def identifiers(rng: random.Random, prefix: str, n: int) -> list[str]:
    return [f"{prefix}{i:09}" for i in rng.sample(range(10**9), n)]


def billing(rng: random.Random, n: int) -> list[Table]:
    people = identifiers(rng, "P", n)
    given = ["Ada", "Björn", "Chidi", "Dalia", "Émile", "Farah", "Goran", "Hana"]

    def registry() -> Iterator[Row]:
        for person in people:
            born = rng.randint(1915, 2026)
            dead = rng.randint(born, 2026) if rng.random() < ((2026 - born) / 115) ** 3 else None
            name = f"Family{rng.randrange(n // 20 + 1)}, {rng.choice(given)}"
            flags = ("true" if rng.random() < share else "false" for share in (0.12, 0.05))
            yield (
                person,
                name,
                f"district-{rng.randrange(400)}",
                None if rng.random() < 0.01 else born,
                dead,
                *flags,
            )

    def facts(
        p: str, _name: str, _district: str, born: int, dead: int, low: str, long: str
    ) -> Iterator[str]:
        yield f'person("{p}").'
        if born:
            yield f'birth_year("{p}",{born}).'
        if dead:
            yield f'registry_death("{p}",{dead}).'
        if low == "true":
            yield f'low_income("{p}").'
        if long == "true":
            yield f'long_lived_family("{p}").'

    accidents = [(p, rng.randint(1990, 2026)) for p in rng.sample(people, n // 100)]
    return [
        Table(
            "registry",
            "id,name,district,birth_year,death_year,low_income,long_lived",
            registry(),
            facts,
        ),
        Table("accidents", "id,year", accidents, lambda p, y: iter([f'died("{p}",{y}).'])),
    ]


def ledger(rng: random.Random, n: int) -> list[Table]:
    accounts = identifiers(rng, "A", n)
    openings = [(a, rng.randint(0, 500_000)) for a in accounts]
    postings = (
        (a, m, rng.randint(-9_000, 12_000))
        for m in range(36)
        for a in accounts
        if rng.random() < 0.3
    )
    return [
        Table("accounts", "account,cents", openings, lambda a, c: iter([f'opening("{a}",{c}).'])),
        Table(
            "postings",
            "account,month,cents",
            postings,
            lambda a, m, c: iter([f'posted("{a}",{m},{c}).']),
        ),
    ]


def closure(rng: random.Random, n: int) -> list[Table]:
    nodes = rng.sample(range(10**8), n)
    return [pairs("edge", ((rng.choice(nodes), rng.choice(nodes)) for _ in range(3 * n)))]


def generation(rng: random.Random, n: int) -> list[Table]:
    width = n // 12
    return [
        pairs(
            "parent",
            (
                ((child // width - 1) * width + rng.randrange(width), child)
                for child in range(width, n)
                for _ in range(2)
            ),
        )
    ]


def pointsto(rng: random.Random, n: int) -> list[Table]:
    def statements(count: int) -> Iterator[tuple[int, int]]:
        for _ in range(count):
            module = rng.randrange(n // 200) * 200
            yield module + rng.randrange(200), module + rng.randrange(200)

    shares = {"address": 0.35, "assign": 0.9, "load": 0.2, "store": 0.15}
    return [pairs(name, statements(int(n * share))) for name, share in shares.items()]


def triangles(rng: random.Random, n: int) -> list[Table]:
    nodes = rng.sample(range(n), n)

    def skewed() -> int:
        return nodes[int(n * rng.random() ** 3)]

    return [pairs("edge", ((skewed(), skewed()) for _ in range(10 * n)))]


def names(rng: random.Random, n: int) -> list[Table]:
    nodes = identifiers(rng, "N", n)
    edges = dict.fromkeys((rng.choice(nodes), rng.choice(nodes)) for _ in range(3 * n))
    return [Table("edge", "x,y", edges, lambda x, y: iter([f'edge("{x}","{y}").']))]


def forest(rng: random.Random, n: int) -> list[Table]:
    nodes = rng.sample(range(10**9), n)
    tree = 200
    edges = [(nodes[rng.randrange(i - i % tree, i)], nodes[i]) for i in range(n) if i % tree]
    rng.shuffle(edges)
    return [pairs("edge", edges)]


def chain(rng: random.Random, n: int) -> list[Table]:
    nodes = [0, *rng.sample(range(1, 10**9), n)]
    edges = [(nodes[i], nodes[i + 1]) for i in range(n)]
    rng.shuffle(edges)
    return [pairs("edge", edges)]


def revenue(rng: random.Random, n: int) -> list[Table]:
    customers = identifiers(rng, "C", n // 10 + 1)
    products = identifiers(rng, "P", n // 100 + 1)
    orders = (
        (order, rng.choice(customers), rng.choice(products), rng.randint(1, 20))
        for order in range(1, n + 1)
    )
    regions = [(customer, f"region-{rng.randrange(500)}") for customer in customers]
    prices = [(p, f"{rng.randrange(500)}.{rng.randrange(100):02}") for p in products]
    return [
        Table(
            "orders",
            "id,customer,product,quantity",
            orders,
            lambda o, c, p, q: iter([f'ordered({o},"{c}","{p}",{q}).']),
        ),
        Table("customers", "id,region", regions, lambda c, r: iter([f'lives("{c}","{r}").'])),
        Table("products", "id,price", prices, lambda p, x: iter([f'costs("{p}",{x}).'])),
    ]


def dependents(rng: random.Random, n: int) -> list[Table]:
    def count(share: float) -> int | None:
        return rng.randint(0, 5) if rng.random() < share else None

    def facts(p: str, returned: int | None, assessed: int | None) -> Iterator[str]:
        yield f'person("{p}").'
        if returned is not None:
            yield f'return_deps("{p}",{returned}).'
        if assessed is not None:
            yield f'assessed_deps("{p}",{assessed}).'

    rows = [(p, count(0.95), count(0.03)) for p in identifiers(rng, "P", n)]
    return [Table("people", "id,returned,assessed", rows, facts)]


def queens(_rng: random.Random, n: int) -> list[Table]:
    return [Table("lines", "n", [(i,) for i in range(1, n + 1)], lambda i: iter([f"line({i})."]))]


def buckets(rng: random.Random, n: int) -> list[Table]:
    rows = [("a", rng.randrange(n), n), ("b", 3 * n + rng.randrange(n), n)]
    return [
        Table(
            "buckets",
            "bucket,amount,most",
            rows,
            lambda b, v, m: iter([f'start("{b}",{v}). most({m}).']),
        )
    ]


def hamilton(rng: random.Random, n: int) -> list[Table]:
    tour = rng.sample(range(n), n)
    edges = list(zip(tour, tour[1:] + tour[:1], strict=True)) + [
        (rng.randrange(n), rng.randrange(n)) for _ in range(4 * n)
    ]
    return [pairs("edge", sorted((x, y) for x, y in edges if x != y))]


def colouring(rng: random.Random, n: int) -> list[Table]:
    return [
        pairs(
            "edge",
            ((x, y) for x, y in (sorted(rng.sample(range(n), 2)) for _ in range(int(4.6 * n)))),
        )
    ]


# Each workload's generator and usual size.
WORKLOADS: dict[str, tuple[Callable[[random.Random, int], list[Table]], int]] = {
    "billing": (billing, 2_000_000),
    "ledger": (ledger, 100_000),
    "closure": (closure, 4_000),
    "generation": (generation, 14_000),
    "pointsto": (pointsto, 100_000),
    "triangles": (triangles, 100_000),
    "names": (names, 3_000),
    "forest": (forest, 1_000_000),
    "chain": (chain, 100_000),
    "revenue": (revenue, 2_000_000),
    "dependents": (dependents, 100_000),
    "queens": (queens, 100),
    "buckets": (buckets, 40),
    "hamilton": (hamilton, 10_000),
    "colouring": (colouring, 150),
    "ancestors": (plain.ancestors, 2_000_000),
    "bom": (plain.bom, 800_000),
    "cc": (plain.components, 250_000),
    "control": (plain.control, 100_000),
    "council": (plain.council, 200_000),
    "overlap": (plain.overlap, 1_500_000),
    "rank": (plain.scores, 4_000_000),
    "rate": (plain.rate, 2_000_000),
    "running": (plain.running, 2_000_000),
    "topk": (plain.scores, 10_000_000),
}
