"""Set-associative caches, footprints and NUMA placement."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stackdist._library import (
    SHARED,
    Error,
    Option,
    Struct,
    UsageError,
    call,
    ffi,
    lib,
    log,
    make,
    numbers,
    pointer,
    split_options,
)
from stackdist._result import Result, hit_columns, signed
from stackdist._source import Source, Trace


def _split(options: dict[str, Option], applying: Iterable[str]) -> tuple[Struct, dict[str, Option]]:
    engine, reading = split_options(options)
    for name in options.keys() - (reading.keys() - SHARED) - {"threads", *applying}:
        raise UsageError(f"{name} does not apply here")
    return engine, reading


def _columns(structs: Any) -> dict[str, NDArray[np.uint64]]:
    """Of an array of structs whose fields are all counts."""
    table = np.frombuffer(ffi.buffer(structs), np.uint64).reshape(len(structs), -1)
    return {name: table[:, i].copy() for i, (name, _) in enumerate(ffi.typeof(structs).item.fields)}


_HARDWARE = ["engine", "isa", "device", "device_memory", "device_shape"]


def sets(trace: Trace, sets: ArrayLike, ways: ArrayLike, **options: Option) -> Result:
    """The hits of an LRU cache with each number of sets and of ways."""
    engine, reading = _split(options, [*_HARDWARE, "warmup"])
    counts, depths = np.unique(numbers(sets, "sets")), np.unique(numbers(ways, "ways"))
    grid = Struct(
        "sets",
        {
            "set_counts": counts,
            "set_count_count": len(counts),
            "ways": depths,
            "way_count": len(depths),
            "engine": engine.c,
        },
    )
    handle = make("sets", lib.stackdist_sets_create, grid.c)
    for batch in Source(trace, reading, lib.STACKDIST_FIELD_NUMBERS):
        call(lib.stackdist_sets_push, handle, batch)
    cells = ffi.new("stackdist_set_counts[]", len(counts) * len(depths))
    for cell in range(len(cells)):
        call(lib.stackdist_sets_result, handle, *divmod(cell, len(depths)), cells + cell)
    found = _columns(cells)
    references = sum(int(column[0]) for column in found.values())
    if references == 0:
        raise Error("there are no references, or none after the warm-up")
    each_set, each_way = np.repeat(counts, len(depths)), np.tile(depths, len(counts))
    result = Result(
        "size", "miss_ratio", "ways", sets=each_set, ways=each_way, size=each_set * each_way
    )
    result.update(hit_columns(found.pop("hits"), references))
    result.update({name.removesuffix("_misses"): signed(column) for name, column in found.items()})
    return result


def footprint(trace: Trace, windows: ArrayLike | None = None, **options: Option) -> Result:
    """The mean distinct keys in a window of each length; by default, the powers of two."""
    engine, reading = _split(options, ["isa"])
    handle = make("footprint", lib.stackdist_footprint_create, engine.c)
    for batch in Source(trace, {**reading, "hash_strings": True}):
        call(lib.stackdist_footprint_push, handle, batch.keys, batch.count)
    call(lib.stackdist_footprint_finish, handle)
    references = lib.stackdist_footprint_references(handle)
    if windows is None:
        windows = [*(1 << bit for bit in range((references - 1).bit_length())), references]
    window = numbers(windows, "windows").copy()
    if ((window < 1) | (window > references)).any():
        raise UsageError(f"a window is from 1 to the trace's {references} references")
    means = np.empty(len(window))
    lib.stackdist_footprint_at_each(handle, pointer(window), len(window), pointer(means))
    return Result("window", "footprint", window=window, footprint=means)


def _machine(machine: str | Sequence[float], page_size: int) -> Any:
    costs = ffi.new("stackdist_machine *")
    if isinstance(machine, str):
        call(lib.stackdist_machine_preset, machine.encode(), page_size, costs)
        return costs
    if len(machine) not in (2, 4) or any(
        cost != np.inf and (cost < 0 or cost % 1) for cost in machine
    ):
        raise UsageError("a machine is a name, (r, R) or (r, R, g, G), in whole numbers or inf")
    costs[0] = [int(min(cost, 2**64 - 1)) for cost in [*machine, np.inf, np.inf][:4]]
    return costs


_POLICY_SETTINGS = ["invalidations", "delay", "freeze_window", "defrost_period"]


def _policy_names(policies: Sequence[str]) -> Sequence[str]:
    if not isinstance(policies, str):
        return policies
    if policies != "all":
        return policies.split(",")
    names = itertools.takewhile(bool, map(lib.stackdist_numa_policy_name, itertools.count()))
    return [ffi.string(name).decode() for name in names]


def numa(
    trace: Trace,
    machine: str | Sequence[float],
    policies: Sequence[str] = ("optimal",),
    processors: ArrayLike | None = None,
    writes: ArrayLike | None = None,
    page_size: int = 4096,
    replication: bool = True,
    **options: Option,
) -> Result:
    """What each placement policy costs. An array of addresses needs `processors` and `writes`."""
    tuning = {name: options.pop(name) for name in _POLICY_SETTINGS if name in options}
    engine, reading = _split(options, _HARDWARE)
    if reading.get("block_size"):
        log.warning("block_size is ignored; numa takes page_size")
    if (processors is None) != (writes is None):
        log.warning("processors and writes are ignored unless both are given")
    policies = _policy_names(policies)
    names = [ffi.new("char[]", policy.encode()) for policy in policies]
    costs = _machine(machine, page_size)
    given = Struct(
        "numa",
        {
            "machine": costs[0],
            "page_size": page_size,
            "no_replication": not replication,
            **tuning,
            "engine": engine.c,
            "policies": ffi.new("char *[]", [*names, ffi.NULL]),
        },
    )
    handle = make("numa", lib.stackdist_numa_create, given.c)
    columns: dict[str, NDArray[Any]] = {}
    if processors is not None and writes is not None:
        wide = numbers(processors, "processors")
        if (wide >> np.uint64(32)).any():
            raise UsageError("a processor's number is below 2^32")
        operations = np.where(numbers(writes, "writes"), lib.STACKDIST_WRITE, lib.STACKDIST_READ)
        columns = {"processors": wide.astype(np.uint32), "operations": operations.astype(np.uint8)}
    fields = lib.STACKDIST_FIELD_OPERATIONS | lib.STACKDIST_FIELD_PROCESSORS
    source = Source(trace, {**reading, "by_address": True}, fields, **columns)
    if not (
        columns
        or (
            source.facts
            and source.facts.has_processors
            and source.facts.has_operations
            and source.block_size
        )
    ):
        raise UsageError("numa needs each reference's address, processor and operation")
    for batch in source:
        call(lib.stackdist_numa_push, handle, batch)
    results = ffi.new("stackdist_numa_cost[]", len(names))
    for i, name in enumerate(names):
        call(lib.stackdist_numa_result, handle, name, results + i)
    found = _columns(results)
    references = max(lib.stackdist_numa_describe(handle).references, 1)
    cost = found.pop("cost")
    mcpr = np.where(cost == 2**64 - 1, np.inf, cost / references)
    counts = {name: signed(column) for name, column in found.items()}
    return Result("policy", "mcpr", None, policy=np.array(policies), cost=cost, mcpr=mcpr, **counts)
