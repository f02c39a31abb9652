"""What triweave raises on purpose.

TriweaveError
├── InputError            the request is at fault; the command line exits with 2
│   ├── FormatError       a file cannot be read, or is ambiguous
│   ├── TargetError       no simple graph can meet the target
│   ├── NameTakenError    a stored graph already has the name
│   └── UnknownGraphError no stored graph has the name
├── DatabaseError         Neo4j cannot be reached, or refuses
│   └── WriterError       another process is writing the graph
├── ServerError           the local Neo4j cannot be installed, started or stopped
└── MissingExtraError     an optional dependency is not installed
"""

from __future__ import annotations

import importlib
from typing import Any


class TriweaveError(Exception):
    """Root of every error that triweave raises on purpose."""


class InputError(TriweaveError, ValueError):
    """The request is at fault."""


class FormatError(InputError):
    """A file cannot be read, or is ambiguous."""


class TargetError(InputError):
    """No simple graph can meet the target."""


class NameTakenError(InputError):
    """A stored graph already has the name."""


class UnknownGraphError(InputError):
    """No stored graph has the name."""


class DatabaseError(TriweaveError):
    """Neo4j cannot be reached, or refuses."""


class WriterError(DatabaseError):
    """Another process is writing the graph."""


class ServerError(TriweaveError):
    """The local Neo4j cannot be installed, started or stopped."""


class MissingExtraError(TriweaveError, ImportError):
    """An optional dependency is not installed."""


class TriweaveWarning(UserWarning):
    """The result is valid, but not all that was asked for."""


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs {module.partition('.')[0]}, which is not installed; "
            f'in the triweave checkout, run: pip install ".[{extra}]"'
        ) from error
