"""Python values as the terms of constants."""

from __future__ import annotations

import datetime
import math
import numbers
from collections.abc import Mapping
from decimal import Decimal

from ._errors import ProgramError


class Term(str):
    """Text that is read as a term, such as `Term("north")`, where a plain `str` is a string."""


def spell_constants(constants: Mapping[str, object] | None) -> list[tuple[str, str]]:
    return [(name, _spell(name, value)) for name, value in (constants or {}).items()]


def _spell(name: str, value: object) -> str:
    if isinstance(value, Term):
        return str(value)
    if isinstance(value, str):
        escaped = value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        return f'"{escaped}"'
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, float | Decimal) and math.isfinite(value):
        return format(Decimal(str(value)), "f").removesuffix(".0")
    if isinstance(value, datetime.datetime):
        if value.time() == datetime.time():
            return f'"{value.date()}"'
        if value.utcoffset() is not None:
            raise ProgramError(
                f"error: the constant {name} is {value}, but a timestamp has no zone; give "
                ".astimezone(ZONE).replace(tzinfo=None), with UTC or the tables' option `zone`"
            )
        text = value.isoformat(" ")
        return _spell(name, text.rstrip("0") if "." in text else text)
    elif isinstance(value, datetime.date):
        return f'"{value}"'
    elif isinstance(value, tuple):
        return f"({','.join(_spell(name, part) for part in value)}{',' * (len(value) == 1)})"
    raise ProgramError(
        f"error: the constant {name} is {value!r}; give a number, a string, a date, "
        "a datetime, a bool, a tuple or a stratal.Term"
    )
