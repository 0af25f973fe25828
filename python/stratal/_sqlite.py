"""Loads Python's own SQLite before the engine, which then shares it.

A wheel's copy of SQLite may be too old for Python's module, so it must not come first.
"""

from contextlib import suppress

with suppress(ImportError):
    __import__("_sqlite3")
