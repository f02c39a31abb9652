"""How kernels are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing: callers hand in every array. That lets numba drop its reference counting, which
# otherwise costs more than the work itself when a tuple of arrays is passed in an inner loop.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the interpreter lock."""
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def inner(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(Function, numba.extending.register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `inner`, for a few lines in a hot loop, where passing the arguments would cost the most."""
    return cast(Function, numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function))


# Widens an array element to 64 bits, so that a function it is passed to is not compiled again for 32.
wide = cast(Callable[[Any], int], np.int64)
