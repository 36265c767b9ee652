"""Calling the C library: errors, handles, options and arrays. Every call releases the GIL."""

import logging
import operator
import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stackdist._declarations import ffi as ffi

lib = ffi.dlopen(str(Path(__file__).with_name("libstackdist.so")))

Option = str | int | float | bool | None
Numbers = NDArray[np.uint64]


class Error(Exception):
    """The library's own sentence on what went wrong."""


class UsageError(Error, ValueError):
    """An argument or option makes no sense."""


class UsageTypeError(UsageError, TypeError):
    """An argument is of the wrong kind."""


def version() -> str:
    return str(ffi.string(lib.stackdist_version()).decode())


log = logging.getLogger("stackdist")


def _log_note(_context: object, sentence: Any) -> None:
    text = ffi.string(sentence).decode(errors="replace")
    log.log(logging.WARNING if "warning: " in text else logging.INFO, text)


_NOTES = {"receive": ffi.callback("void(void *, char *)", _log_note)}


def call(function: Callable[..., int], *arguments: object) -> None:
    error = ffi.new("stackdist_error *")
    status = function(*arguments, error)
    if status != lib.STACKDIST_OK:
        kind = UsageError if status == lib.STACKDIST_ERROR_USAGE else Error
        raise kind(ffi.string(error.message).decode(errors="replace"))


def make(kind: str, function: Callable[..., int], *arguments: object) -> Any:
    """A handle that is destroyed with its last reference."""
    made = ffi.new(f"stackdist_{kind} **")
    call(function, *arguments, made)
    return ffi.gc(
        made[0],
        getattr(lib, "stackdist_trace_close" if kind == "trace" else f"stackdist_{kind}_destroy"),
    )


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


def _whole_if_it_is(value: Any) -> Any:
    """So that 1e6 is a count. From 2^53 on, a float may not be the number that was meant."""
    exact = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return int(value) if exact else value


class Struct:
    """An options struct, and what its pointers point to."""

    def __init__(self, kind: str, values: Mapping[str, object]) -> None:
        self.c = ffi.new(f"stackdist_{kind}_options *")
        self.c.struct_size = ffi.sizeof(self.c[0])
        self.kept: list[object] = []
        if hasattr(self.c, "notes"):
            self.c.notes = _NOTES
        for name, value in values.items():
            self.set(name, value)

    def _as_field(self, name: str, value: object) -> object:
        """Takes key_column=1, header=True, limit=1e6 and block_size="4K" as the program would."""
        if isinstance(value, np.ndarray):
            return pointer(value)
        value = _whole_if_it_is(value.item() if isinstance(value, np.generic) else value)
        kind = dict(ffi.typeof(self.c[0]).fields)[name].type.cname
        if kind == "char *" and isinstance(value, str | int):
            text = ("no", "yes")[value] if isinstance(value, bool) else str(value)
            return ffi.new("char[]", os.fsencode(text))
        if kind == "uint64_t" and isinstance(value, str):
            number = ffi.new("uint64_t *")
            call(lib.stackdist_parse_bytes, value.encode(), number)
            return number[0]
        return value

    def set(self, name: str, value: object) -> None:
        if value is None:
            return
        self.kept.append(self._as_field(name, value))
        try:
            setattr(self.c, name, self.kept[-1])
        except (TypeError, OverflowError):
            raise UsageError(f"{name} cannot be {value!r}") from None


# Options of a profiler that the reader of a file takes too.
SHARED = {"threads", "pool", "isa", "sample_rate", "sample_keys", "sample_seed"}


def split_options(options: Mapping[str, Option]) -> tuple[Struct, dict[str, Option]]:
    """Into a profiler's struct, and the options for reading. The two share a pool of threads."""
    managed = {"struct_size", "notes", "fields", "byte_sizes", "byte_size_count", "by_address"}
    managed |= {"pool", "hash_strings"}
    engine, reading = (
        {name for name, _ in ffi.typeof(f"stackdist_{kind}_options").fields} - managed
        for kind in ("profiler", "trace")
    )
    for name in options.keys() - engine - reading:
        raise UsageTypeError(f"unknown option '{name}'")
    given = {"sample_seed": 1, **options}
    own = Struct("profiler", {name: given[name] for name in given.keys() & engine})
    pool = make("pool", lib.stackdist_pool_create, own.c.threads)
    own.set("pool", pool)
    return own, {"pool": pool, **{name: given[name] for name in given.keys() & reading}}


def _integers_of(values: ArrayLike, what: str) -> NDArray[Any]:
    array = np.atleast_1d(np.asarray(values))
    if array.ndim != 1:
        raise UsageTypeError(f"{what} must be one row of integers, not of the shape {array.shape}")
    if np.ma.is_masked(values):
        log.warning("the mask of %s is ignored", what)
    if array.dtype.kind in "iub":
        return array
    if array.dtype.kind == "f" and (np.abs(array) < 2**53).all() and (array % 1 == 0).all():
        return array.astype(np.int64)
    try:
        # NumPy makes floats of a list with numbers both small and past 2^63.
        each = values if isinstance(values, list | tuple) else array.tolist()
        whole = [operator.index(_whole_if_it_is(value)) for value in each]
        return np.array(whole, dtype=np.int64 if min(whole, default=0) < 0 else np.uint64)
    except (TypeError, OverflowError):
        raise UsageTypeError(
            f"{what} must be 64-bit integers, with none missing; "
            "pandas.factorize(values)[0] numbers any others"
        ) from None


def numbers(values: ArrayLike, what: str, signed: bool = False) -> Numbers:
    """Integers as 64-bit words, without a copy if they are that already."""
    array = _integers_of(values, what)
    if array.dtype.kind == "i" and not signed and (array < 0).any():
        raise UsageError(f"{what} cannot be negative")
    wide = np.int64 if array.dtype.kind == "i" else np.uint64
    return np.require(array, wide, ["C", "A"]).view(np.uint64)


def pointer(array: NDArray[Any] | None) -> Any:
    if array is None:
        return ffi.NULL
    element = "double" if array.dtype.kind == "f" else f"uint{8 * array.itemsize}_t"
    return ffi.from_buffer(f"{element}[]", array)
