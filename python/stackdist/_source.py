"""A file or arrays, as batches. They are short enough for Ctrl-C to be answered between them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from numpy.typing import ArrayLike, NDArray

from stackdist._library import (
    SHARED,
    Option,
    Struct,
    UsageError,
    call,
    ffi,
    interruptibly,
    lib,
    make,
    numbers,
    pointer,
)


class Pieces:
    """Files that are one trace, in this order, as with --pieces."""

    def __init__(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        self.paths = [paths] if isinstance(paths, str) else list(paths)


Trace = str | os.PathLike[str] | Pieces | ArrayLike

BATCH = 1 << 20


def _file_options(reading: Mapping[str, Option], fields: int) -> Struct:
    own: dict[str, object] = {"map_file": False, **reading, "fields": fields}
    own.setdefault("one_processor", reading.get("processor") is not None)
    if isinstance(operations := reading.get("operations"), str):
        names = {name.strip().upper() for name in operations.split(",")}
        if not names <= {"READ", "WRITE", "FETCH"}:
            raise UsageError(f"operations are some of read, write and fetch, not '{operations}'")
        own["operations"] = sum(getattr(lib, f"STACKDIST_{name}") for name in names)
    return Struct("trace", own)


class Source:
    """`columns` are an array's further fields of a stackdist_batch; `fields` are a file's."""

    def __init__(
        self,
        trace: Trace,
        reading: Mapping[str, Option],
        fields: int = 0,
        **columns: NDArray[Any] | None,
    ) -> None:
        self.columns = {name: column for name, column in columns.items() if column is not None}
        self.file = self.facts = None
        if isinstance(trace, str | os.PathLike | Pieces):
            files = trace.paths if isinstance(trace, Pieces) else [trace]
            if self.columns:
                raise UsageError("a file has its own sizes, processors and operations")
            paths = [ffi.new("char[]", os.fsencode(file)) for file in files]
            options = _file_options(reading, fields)
            # A pipe may be silent for any length of time.
            self._wait: Callable[[Callable[[], Any]], Any] = (
                (lambda work: work()) if all(map(os.path.isfile, files)) else interruptibly
            )
            self.file = self._wait(
                lambda: make("trace", lib.stackdist_trace_open_pieces, paths, len(paths), options.c)
            )
            self.facts = lib.stackdist_trace_describe(self.file)
            return
        for name in reading.keys() - SHARED - {"by_address", "hash_strings"}:
            raise UsageError(f"{name} applies to a file, not to an array")
        self.columns["keys"] = numbers(trace, "keys", signed=True)
        if len({len(column) for column in self.columns.values()}) > 1:
            raise UsageError("the arrays differ in length")

    @property
    def block_size(self) -> int:
        return self.facts.block_size if self.facts else 0

    def __iter__(self) -> Iterator[Any]:
        if self.file:
            read = ffi.new("stackdist_batch **")
            while True:
                self._wait(lambda: call(lib.stackdist_trace_read, self.file, read))
                if read[0].count == 0:
                    return
                yield read[0]
        count = len(self.columns["keys"])
        for first in range(0, count, BATCH):
            parts = {
                name: pointer(column[first : first + BATCH])
                for name, column in self.columns.items()
            }
            yield ffi.new("stackdist_batch *", {"count": min(count - first, BATCH), **parts})
