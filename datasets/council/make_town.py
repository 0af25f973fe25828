#!/usr/bin/env python3
"""Usage: make_town.py FOLDER [DWELLINGS [SEED]]

Writes the six tables of a made-up town, with a few bad records. The ones beside this file are what
the defaults give.
"""

import csv
import datetime
import random
import sys
from collections import defaultdict
from pathlib import Path

Row = list[object]
HEADERS = {
    "dwellings": "id district band liable_from liable_to adapted empty_since",
    "residents": "id dwelling born student",
    "owners": "dwelling person share",
    "addresses": "person name flat street village postcode",
    "arrears": "person due amount",
    "payments": "person date amount",
}


class Town:
    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.tables: dict[str, list[Row]] = defaultdict(list)

    def day(self, first: str, span: int) -> str:
        later = datetime.timedelta(self.rng.randrange(span))
        return (datetime.date.fromisoformat(first) + later).isoformat()

    def sometimes(self, share: float, value: str, otherwise: str = "") -> str:
        return value if self.rng.random() < share else otherwise

    def add_dwelling(self, number: int) -> None:
        home, people = f"D{number:05}", self.rng.choice([0, 1, 1, 2, 2, 2, 3])
        self.tables["dwellings"].append(
            [
                home,
                self.rng.choice(["North", "South", "East", "West"]),
                self.rng.choice("ABCDEFGH"),
                self.sometimes(0.1, self.day("2026-04-01", 300)),
                self.sometimes(0.05, self.day("2027-02-01", 50)),
                self.sometimes(0.1, "yes", "no"),
                "" if people else self.day("2014-01-01", 4400),
            ]
        )
        for place in range(people):
            born, is_student = self.day("1940-01-01", 29000), self.sometimes(0.2, "yes", "no")
            self.tables["residents"].append([f"R{number}_{place}", home, born, is_student])
        for share in self.rng.choice([[1], [1], [1], [1, 1], [1, 1, 1], [2, 1]]):
            self.add_owner(home, share)

    def add_owner(self, home: str, share: int) -> None:
        number = len(self.tables["addresses"]) + 1
        owner = f"P{number:05}"
        self.tables["owners"].append([home, owner, share])
        self.tables["addresses"].append(
            [
                owner,
                f"Owner {number}",
                self.sometimes(0.3, f"Flat {number % 9 + 1}"),
                f"{number % 200 + 1} High Street",
                self.sometimes(0.3, "Little End"),
                f"AB{number % 9} {number % 7}CD",
            ]
        )
        for year in (2024, 2025):
            if self.rng.random() < 0.25:
                amount = f"{self.rng.randrange(1000, 90000) / 100:.2f}"
                self.tables["arrears"].append([owner, f"{year}-04-01", amount])
        for _ in range(self.rng.randrange(3)):
            amount = self.rng.choice(["50.00", "100.00", "150.50", "400.00"])
            payment: Row = [owner, self.day("2026-04-01", 250), amount]
            # Some people pay the same amount twice in a day, and both payments count.
            self.tables["payments"] += [payment] * (2 if self.rng.random() < 0.2 else 1)

    def spoil(self) -> None:
        """Adds one of each kind of record that a clerk must look at."""
        dwellings, owners = self.tables["dwellings"], self.tables["owners"]
        dwellings[3][2], dwellings[4][2] = "Z", ""
        twice = dwellings[5]
        dwellings.append([*twice[:2], "B" if twice[2] == "A" else "A", *twice[3:]])
        dwellings[6][3:5] = ["2026-10-01", "2026-09-01"]
        owners[:] = [row for row in owners if row[0] != dwellings[7][0]]
        self.tables["residents"].append(["Rx", dwellings[8][0], "", "no"])
        self.tables["payments"].append(["P99999X", "2026-05-01", "10.00"])


def main(folder: str, size: str = "40", seed: str = "7") -> None:
    town = Town(int(seed))
    for number in range(int(size)):
        town.add_dwelling(number)
    town.spoil()
    Path(folder).mkdir(parents=True, exist_ok=True)
    for table, header in HEADERS.items():
        with open(Path(folder, f"{table}.csv"), "w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([header.split(), *town.tables[table]])


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
