"""The one way in which kernels are compiled, and the array types that they share."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bits = NDArray[np.uint64]
Flags = NDArray[np.bool_]
StopFlag = NDArray[np.uint8]

_Function = TypeVar("_Function", bound=Callable[..., Any])


_compiled = partial(numba.njit, cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL."""
    return _compiled()(function)


def leaf(function: _Function) -> _Function:
    """A kernel that neither allocates nor returns an array, and so needs no reference counts."""
    return _compiled(_nrt=False)(function)


def inner(function: _Function) -> _Function:
    """A leaf with no Python entry, which compiles sooner. Only kernels may call it."""
    return _compiled(_nrt=False, no_cpython_wrapper=True, cache=False)(function)


def vectorised(function: _Function) -> _Function:
    """A leaf whose sums may be reordered, so that they run on vector instructions."""
    return _compiled(_nrt=False, fastmath={"reassoc", "contract"})(function)
