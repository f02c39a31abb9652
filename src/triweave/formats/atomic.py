"""Files and folders that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from triweave.errors import InputError, TriweaveError


def is_folder(path: str | os.PathLike[str]) -> bool:
    """Unlike ``Path.is_dir``, this never raises."""
    return os.path.isdir(path)  # noqa: PTH112


def check_place(path: str | os.PathLike[str], *, folder: bool = False) -> Path:
    """Where ``path`` really leads, once it is clear that a file (or a folder) can be put there."""
    try:
        final = Path(os.path.realpath(Path(path).expanduser()))
        if not final.parent.is_dir():
            raise InputError(
                f"cannot write {path}: the folder {final.parent} does not exist; create it first"
            )
        if final.exists() and not (final.is_dir() if folder else final.is_file()):
            kind = "folder" if folder else "regular file"
            raise InputError(f"cannot write {path}: it exists and is not a {kind}; choose another name")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    if not os.access(final.parent, os.W_OK | os.X_OK):
        raise InputError(
            f"cannot write {path}: no permission to write in {final.parent}; choose another folder"
        )
    return final


@contextmanager
def atomic_path(path: str | os.PathLike[str], *, folder: bool = False) -> Iterator[Path]:
    """A hidden path to write to, which takes the place of ``path`` only if the block ends without error.

    It has the same extension. With ``folder``, it is an empty folder.
    """
    final = check_place(path, folder=folder)
    draft = final.with_name(f".partial-{secrets.token_hex(6)}{final.suffix}")
    try:
        if folder:
            draft.mkdir()
        yield draft
        for file in draft.iterdir() if folder else [draft]:
            with file.open("rb+") as written:
                os.fsync(written.fileno())
        _put_in_place(draft, final)
    except OSError as error:
        raise TriweaveError(f"cannot write {path}: {error.strerror or error}; it is unchanged") from error
    finally:
        if folder:
            shutil.rmtree(draft, ignore_errors=True)
        else:
            draft.unlink(missing_ok=True)


def _put_in_place(draft: Path, final: Path) -> None:
    if final.exists():
        shutil.copymode(final, draft)
    if not final.is_dir():
        draft.replace(final)
        return
    # A rename cannot replace a folder that holds files.
    former = final.rename(draft.with_name(f"{draft.name}-former"))
    try:
        draft.rename(final)
    except BaseException:
        former.rename(final)
        raise
    shutil.rmtree(former)
