"""The keywords of Program.run and Program.solve."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, TypedDict

from . import _engine
from ._errors import ProgramError
from ._terms import spell_constants

Place = str | os.PathLike[str]
Option = Place | bool | int | Sequence[str]
Strict = bool | Literal["all"]

MOST_THREADS = 1024


class Settings(TypedDict, total=False):
    """Each means what the command line's option of that name does."""

    constants: Mapping[str, object] | None
    place: Place | None
    options: Mapping[str, Mapping[str, Option]] | None
    enum_mode: Literal["auto", "cautious", "brave"]
    cr_minimal: Literal["subset", "cardinality"]
    opt_mode: Literal["opt", "optN", "ignore"]
    project: bool
    threads: int | None
    time_limit: float | None
    memory_limit: int | None
    strict: Strict
    exempt: Iterable[str]
    keep_symbols: bool
    progress: Callable[[str, int, int], object] | None


class Strictness(NamedTuple):
    """Which warnings are errors."""

    fails_plain: bool = False
    fails_all: bool = False
    exempt: tuple[str, ...] = ()


def _known_classes(exempt: Iterable[str]) -> tuple[str, ...]:
    names = (exempt,) if isinstance(exempt, str) else tuple(exempt)
    for name in names:
        if name not in (known := _engine.warning_classes()):
            raise ProgramError(f"error: exempt takes {', '.join(known)}, not {name!r}")
    return names


def strictness(strict: Strict, exempt: Iterable[str]) -> Strictness:
    return Strictness(bool(strict), strict == "all", _known_classes(exempt))


def refuse_max_change(settings: Settings) -> None:
    """For a run that writes no table, where the guard would be void."""
    for table, options in (settings.get("options") or {}).items():
        if "max-change" in options:
            raise ProgramError(
                f"error: {table}.max-change compares with the earlier table in a place; "
                "give Program.run that place as to=, or remove the option"
            )


def _choose(settings: Mapping[str, object], key: str, *choices: str) -> int:
    choice = settings.get(key, choices[0])
    if choice not in choices:
        raise ProgramError(f"error: {key} is one of {', '.join(choices)}, not {choice!r}")
    return choices.index(choice)


def _spell_option(value: Option) -> Sequence[Place]:
    if isinstance(value, bool):
        return ["true" if value else "false"]
    return value if isinstance(value, list | tuple) else [str(value)]


def apply(run: _engine.Run, settings: Settings, inherited: Strictness) -> None:
    """`inherited` is the program's, which the settings may override."""
    for key in settings:
        if key not in Settings.__optional_keys__:
            known = ", ".join(sorted(Settings.__optional_keys__))
            raise TypeError(f"there is no setting {key!r}; the settings are {known}")
    threads = settings.get("threads") or 0
    memory_limit = settings.get("memory_limit") or 0
    time_limit = settings.get("time_limit") or 0
    if not (0 <= threads <= MOST_THREADS and memory_limit >= 0 and time_limit >= 0):
        raise ProgramError(
            f"error: limits cannot be negative, and threads must be from 0 to {MOST_THREADS}"
        )
    strict = settings.get("strict", "all" if inherited.fails_all else inherited.fails_plain)
    chosen = strictness(strict, settings.get("exempt", inherited.exempt))
    run.configure(
        threads,
        memory_limit,
        time_limit,
        chosen.fails_plain,
        chosen.fails_all,
        settings.get("keep_symbols", True),
        settings.get("project", False),
        _choose(settings, "enum_mode", "auto", "cautious", "brave"),
        _choose(settings, "cr_minimal", "subset", "cardinality"),
        _choose(settings, "opt_mode", "opt", "optN", "ignore"),
    )
    for warning_class in chosen.exempt:
        run.exempt_warnings(warning_class)
    for name, term in spell_constants(settings.get("constants")):
        run.set_constant(name, term)
    if (place := settings.get("place")) is not None:
        run.bind(False, None, os.fsencode(place))
    for table, options in (settings.get("options") or {}).items():
        for key, value in options.items():
            for text in _spell_option(value):
                run.set_option(table, key, os.fsencode(text))
