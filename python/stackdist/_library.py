"""Calling the C library: errors, handles, values and arrays. Every call releases the GIL."""

import itertools
import logging
import operator
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stackdist._declarations import ffi as ffi

lib = ffi.dlopen(str(Path(__file__).with_name("libstackdist.so")))
log = logging.getLogger("stackdist")

Numbers = NDArray[np.uint64]

INFINITE = np.uint64(2**64 - 1)
"""The distance of a first reference."""


class Error(Exception):
    """The library's own sentence on what went wrong. `status` is its stackdist_status."""

    status: int = lib.STACKDIST_ERROR_INPUT


class UsageError(Error, ValueError):
    """An argument or option makes no sense."""

    status: int = lib.STACKDIST_ERROR_USAGE


class UsageTypeError(UsageError, TypeError):
    """An argument is of the wrong kind."""


def text_at(address: Any) -> str | None:
    return str(ffi.string(address).decode(errors="replace")) if address else None


def version() -> str:
    return str(text_at(lib.stackdist_version()))


def listed(item_at: Callable[..., Any], handle: Any) -> Iterator[Any]:
    """One of the library's lists, which end with NULL."""
    return itertools.takewhile(bool, (item_at(handle, i) for i in itertools.count()))


def call(function: Callable[..., int], *arguments: object) -> None:
    error = ffi.new("stackdist_error *")
    if status := function(*arguments, error):
        failure = (UsageError if status == UsageError.status else Error)(text_at(error.message))
        failure.status = status
        raise failure


def make(kind: str, function: Callable[..., int], *arguments: object) -> Any:
    """A handle that is destroyed with its last reference."""
    made = ffi.new(f"stackdist_{kind} **")
    call(function, *arguments, made)
    return ffi.gc(made[0], getattr(lib, f"stackdist_{kind}_destroy"))


def sized(kind: str, **fields: object) -> Any:
    """A struct that starts with its own size. The caller keeps what its fields point to."""
    return ffi.new(f"stackdist_{kind} *", dict(fields, struct_size=ffi.sizeof(f"stackdist_{kind}")))


def interruptibly(work: Callable[[], Any]) -> Any:
    """For one long call. After Ctrl-C it runs on in the background, and keeps its handles."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome.result()


def plain(value: Any) -> Any:
    """So that 1e6 is a count. From 2^53 on, a float may not be the number that was meant."""
    value = value.item() if isinstance(value, np.generic) else value
    exact = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if exact else value


def spelled(value: Any) -> bytes:
    """A value, or a list of them, as the program would be given it."""
    value = plain(value)
    if isinstance(value, bool):
        return b"yes" if value else b"no"
    if isinstance(value, int | float):
        return repr(value).encode()
    if not isinstance(value, str | bytes | os.PathLike):
        items = value if isinstance(value, list | tuple) else np.asarray(value).tolist()
        return (
            b",".join(map(spelled, items))
            if isinstance(items, list | tuple)
            else spelled(str(items))
        )
    if b"\0" in (text := os.fsencode(value)):
        raise UsageError(f"{value!r} has a null character")
    return text


def row_of(values: ArrayLike, what: str) -> NDArray[Any]:
    array = np.atleast_1d(np.asarray(values))
    if array.ndim != 1:
        raise UsageTypeError(f"{what} must be one row of integers, not of the shape {array.shape}")
    if np.ma.is_masked(values):
        log.warning("the mask of %s is ignored", what)
    return array


def numbers(values: ArrayLike, what: str) -> Numbers:
    """Integers as 64-bit words, without a copy if they are that already. Keys may be negative."""
    array = row_of(values, what)
    if array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and (array % 1 == 0).all():
        array = array.astype(np.int64)
    try:
        if array.dtype.kind not in "iub":
            # NumPy makes floats of a list with numbers both small and past 2^63.
            each = values if isinstance(values, list | tuple) else array.tolist()
            whole = [
                operator.index(value if type(value) is int else plain(value)) for value in each
            ]
            array = np.array(whole, dtype=np.int64 if min(whole, default=0) < 0 else np.uint64)
    except (TypeError, OverflowError):
        raise UsageTypeError(f"{what} must be 64-bit integers, with none missing") from None
    if array.dtype.kind == "i" and what != "keys" and (array < 0).any():
        raise UsageError(f"{what} cannot be negative")
    wide = np.int64 if array.dtype.kind == "i" else np.uint64
    return np.require(array, wide, ["C", "A"]).view(np.uint64)


def pointer(array: NDArray[Any] | None) -> Any:
    """It keeps the array alive."""
    return ffi.NULL if array is None else ffi.from_buffer(f"uint{8 * array.itemsize}_t[]", array)
