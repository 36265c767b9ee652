"""Curves and distances."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stackdist._library import (
    SHARED,
    Error,
    Numbers,
    Option,
    Struct,
    UsageError,
    call,
    ffi,
    interruptibly,
    lib,
    log,
    make,
    numbers,
    pointer,
    split_options,
)
from stackdist._result import Result, hit_columns, signed
from stackdist._source import Source, Trace

INFINITE = np.uint64(2**64 - 1)
"""The distance of a first reference."""

Sizes = str | ArrayLike | None


def _joined(sizes: Sizes) -> Sizes:
    """["10%", 500] is "10%,500"."""
    if isinstance(sizes, list | tuple) and any(isinstance(size, str) for size in sizes):
        return ",".join(map(str, sizes))
    return sizes


def _parse_sizes(sizes: Sizes, block_size: int) -> Any:
    text = sizes.encode() if isinstance(sizes, str) else ffi.NULL
    parsed = make("sizes", lib.stackdist_sizes_parse, text)
    if block_size:
        call(lib.stackdist_sizes_in_blocks, parsed, block_size)
    return parsed


def _resolve_sizes(sizes: Sizes, block_size: int, snapshot: Any) -> Numbers:
    if sizes is not None and not isinstance(sizes, str):
        return numbers(sizes, "sizes").copy()
    parsed = _parse_sizes(sizes, block_size)
    values, count = ffi.new("uint64_t **"), ffi.new("size_t *")
    call(lib.stackdist_sizes_resolve, parsed, snapshot, values, count)
    return np.frombuffer(ffi.buffer(values[0], 8 * count[0]), np.uint64).copy()


class Profiler:
    """Push keys, read the curve at any time, and push more."""

    def __init__(self, **options: Option) -> None:
        engine, reading = split_options(options)
        for name in reading.keys() - SHARED:
            raise UsageError(f"{name} applies to a file, not to a profiler")
        self._start(engine)

    def _start(self, engine: Struct) -> None:
        self._handle = make("profiler", lib.stackdist_profiler_create, engine.c)
        self._lock = threading.Lock()
        self._block_size = 0
        self._by_bytes = engine.c.by_bytes

    def _push(self, source: Source, want_distances: bool) -> Numbers:
        if "sizes" in source.columns and not self._by_bytes:
            log.warning("object_sizes are ignored, because the profiler is not by_bytes")
        parts = [np.empty(0, np.uint64)]
        with self._lock:
            for batch in source:
                found = np.empty(batch.count, np.uint64) if want_distances else None
                call(
                    lib.stackdist_profiler_push_objects,
                    self._handle,
                    batch.keys,
                    batch.sizes,
                    batch.count,
                    pointer(found),
                )
                if found is not None:
                    parts.append(found)
                if source.file:
                    lib.stackdist_trace_prefer_batch_size(
                        source.file, lib.stackdist_profiler_batch_size(self._handle)
                    )
        return np.concatenate(parts)

    def push(self, keys: ArrayLike, object_sizes: ArrayLike | None = None) -> None:
        self._push(_array_source(keys, object_sizes), False)

    def distances(self, keys: ArrayLike, object_sizes: ArrayLike | None = None) -> Numbers:
        """Pushes the keys, and returns a distance for each, even in the warm-up."""
        return self._push(_array_source(keys, object_sizes), True)

    def _snapshot(self) -> Any:
        with self._lock:
            return make("curve", lib.stackdist_profiler_curve, self._handle)

    def curve(self, sizes: Sizes = None) -> Result:
        """`sizes` are numbers, or text as for --sizes; by default, the powers of two."""
        sizes = _joined(sizes)
        snapshot = interruptibly(self._snapshot)
        references = lib.stackdist_curve_references(snapshot)
        if references == 0:
            raise Error("there are no references, or none after the warm-up")
        size = _resolve_sizes(sizes, self._block_size, snapshot)
        hits, hit_bytes = np.empty_like(size), np.empty_like(size)
        lib.stackdist_curve_hits_at(
            snapshot, pointer(size), len(size), pointer(hits), pointer(hit_bytes)
        )
        if (hits == INFINITE).any():
            remedy = "every_byte_size=True" if self._by_bytes else "a larger max_size"
            unknown = size[hits == INFINITE][0]
            raise UsageError(f"this profiler does not know the size {unknown}; give it {remedy}")
        result = Result("size", "hit_ratio", None, size=size, **hit_columns(hits, references))
        if totals := lib.stackdist_curve_byte_totals(snapshot):
            result["missed_bytes"] = signed(totals.requested_bytes - hit_bytes)
            result["byte_miss_ratio"] = result["missed_bytes"] / max(totals.requested_bytes, 1)
        if sampling := lib.stackdist_curve_sampling(snapshot):
            result["estimated_at_rate"] = np.full(len(size), sampling.rate)
        _warn_of_caveats(totals, sampling, int(size.min(initial=INFINITE)))
        return result


def _warn_of_caveats(totals: Any, sampling: Any, least_size: int) -> None:
    if totals and totals.shrinks:
        log.warning("objects became smaller, so a real LRU cache may hit less")
    if totals and least_size < totals.largest_object:
        log.warning(
            "below %d bytes, the largest object empties the cache; see max_object_size",
            totals.largest_object,
        )
    if sampling and least_size < sampling.least_reliable_size:
        log.warning("the sample is too small for sizes below %d", sampling.least_reliable_size)


def _array_source(keys: ArrayLike, object_sizes: ArrayLike | None) -> Source:
    sizes = None if object_sizes is None else numbers(object_sizes, "object_sizes")
    return Source(numbers(keys, "keys", signed=True), {}, sizes=sizes)


def _profile(
    trace: Trace, sizes: Sizes, object_sizes: ArrayLike | None, options: dict[str, Option]
) -> tuple[Profiler, Source]:
    engine, reading = split_options(options)
    engine.c.by_bytes |= object_sizes is not None
    in_bytes = lib.stackdist_sizes_has_bytes(_parse_sizes(sizes, 0))
    column = None if object_sizes is None else numbers(object_sizes, "object_sizes")
    fields = lib.STACKDIST_FIELD_SIZES * (engine.c.by_bytes or in_bytes)
    source = Source(trace, {**reading, "hash_strings": True}, fields, sizes=column)
    parsed = _parse_sizes(sizes, source.block_size)
    if in_bytes and source.facts and source.facts.has_object_sizes and not engine.c.by_bytes:
        if lib.stackdist_sizes_has_counts(parsed):
            raise UsageError("sizes mixes counts of objects with sizes in bytes")
        engine.c.by_bytes = True
    if engine.c.by_bytes and source.facts and not source.facts.has_object_sizes:
        raise UsageError("by_bytes needs objects with sizes, and this trace has none")
    if engine.c.by_bytes and isinstance(sizes, str):
        call(lib.stackdist_sizes_request_bytes, parsed, ffi.NULL, engine.c)
        engine.c.every_byte_size |= lib.stackdist_sizes_has_shares(parsed)
    elif engine.c.by_bytes and sizes is not None:
        listed = numbers(sizes, "sizes")
        engine.set("byte_sizes", listed)
        engine.set("byte_size_count", len(listed))
    elif options.get("engine") == "level" and not engine.c.max_size and sizes is not None:
        largest = lib.stackdist_sizes_largest(parsed)
        engine.c.max_size = largest or (
            0 if isinstance(sizes, str) else numbers(sizes, "sizes").max(initial=0)
        )
    profiler = Profiler.__new__(Profiler)
    profiler._start(engine)
    profiler._block_size = source.block_size
    return profiler, source


def curve(
    trace: Trace, sizes: Sizes = None, object_sizes: ArrayLike | None = None, **options: Option
) -> Result:
    """The hits of a cache of each size.

    `sizes` are numbers, or text as for --sizes; by default, the powers of two. They are in bytes if
    there are `object_sizes`, or for a file of objects if they have a unit or by_bytes is set.
    """
    sizes = _joined(sizes)
    profiler, source = _profile(trace, sizes, object_sizes, options)
    profiler._push(source, False)
    return profiler.curve(sizes)


def distances(trace: Trace, object_sizes: ArrayLike | None = None, **options: Option) -> Numbers:
    """The smallest LRU cache that each reference after any warm-up hits, or INFINITE."""
    profiler, source = _profile(trace, None, object_sizes, options)
    return profiler._push(source, True)[int(options.get("warmup") or 0) :]
