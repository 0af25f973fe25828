"""Answer set programming with partial functions and consistency-restoring rules, over tables."""

from . import _sqlite  # noqa: F401
from ._engine import version as __version__
from ._errors import (
    DataError,
    Error,
    Inconsistent,
    LimitError,
    ProgramError,
    StorageError,
    StratalWarning,
)
from ._explanation import Explanation
from ._program import Program
from ._result import CrRule, Result
from ._settings import Settings
from ._table import Table
from ._terms import Term

__all__ = [
    "CrRule",
    "DataError",
    "Error",
    "Explanation",
    "Inconsistent",
    "LimitError",
    "Program",
    "ProgramError",
    "Result",
    "Settings",
    "StorageError",
    "StratalWarning",
    "Table",
    "Term",
    "__version__",
]

# Tracebacks and pickles then use the public names.
for _name in __all__[:-1]:
    globals()[_name].__module__ = __name__
