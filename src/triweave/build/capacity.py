"""Refusing a build that the machine cannot hold."""

from __future__ import annotations

from triweave.build.options import BuildOptions
from triweave.targets import Target


def check_capacity(target: Target, options: BuildOptions, in_memory: bool) -> None:
    """Raise `InputError`, with the memory that it would take, if the build cannot fit."""
