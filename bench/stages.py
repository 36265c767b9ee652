#!/usr/bin/env python3
"""A model of whole runs on many cores, reading included, made from work timed on one core.

A run lasts at least as long as each of these: all the work, divided by the cores; the calling
thread's own path, which is its serial work and the span of each job; and any stage of the reader
that must run in order. The ceiling is the time on one thread over the longest of them. The cautious
figure lets no reading overlap the calling thread's path. See stage_clock.c for what is left out.
"""

import csv
import statistics
from dataclasses import dataclass
from pathlib import Path

from harness import (
    WORKLOADS,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    run,
    scratch_folder,
)
from traces import TWITTER_ROW, make_table, record_lackey


@dataclass(frozen=True)
class Part:
    kind: str
    name: str
    work: float
    span: float


def time_parts(clocked: Path, curve: list[str], cores: int) -> list[Part]:
    symbols = [line.split() for line in run(["nm", "--defined-only", clocked]).output.splitlines()]
    names = {address: name for address, _, name in symbols}
    rows = csv.reader(run([clocked, *curve, cores]).output.splitlines())
    return [
        Part(kind, names.get(at, at), float(work), float(span)) for kind, at, work, span in rows
    ]


def model(parts: list[Part], cores: int, alone: float) -> list[float]:
    stages = [part for part in parts if part.kind == "stage"]
    shared = sum(part.work for part in parts) / cores
    path = sum(part.span for part in parts if part.kind == "job")
    ordered = max((stage.span for stage in stages), default=0)
    reading = max(sum(stage.work for stage in stages) / cores, ordered)
    bounds = [shared, path, ordered]
    return [*(bound / alone for bound in bounds), alone / max(bounds), alone / (path + reading)]


def print_model(program: Path, label: str, trace: Path, rounds: int, verbose: bool) -> None:
    clocked = program.with_name("stackdist-stages")
    curve = ["curve", str(trace), "-q", "--engine", "cpu", "-o", "/dev/null", "--threads"]
    for cores in (16, 64):
        results = []
        for _ in range(rounds):
            parts = time_parts(clocked, curve, cores)
            results.append(model(parts, cores, run([program, *curve, 1]).seconds))
        *shares, ceiling, cautious = map(statistics.median, zip(*results, strict=True))
        print_row(
            [label, cores, *(f"{s:.1%}" for s in shares), f"{ceiling:.1f}", f"{cautious:.1f}"]
        )
        for part in parts if verbose else []:
            print(f"    {part.name}: work {part.work:.3f} s, span {part.span:.3f} s")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("traces", nargs="*", type=Path, help="in place of the generated ones")
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--verbose", action="store_true", help="list each job and stage")
    args = parser.parse_args()
    run(["cmake", "--build", args.program.parent, "--target", "stackdist-stages"])
    print("A model. The three bounds are shares of the time on one thread.\n")
    bounds = ["work over cores", "caller's path", "ordered stage"]
    print_header(["trace", "cores", *bounds, "ceiling", "cautious"])
    for trace in args.traces:
        print_model(args.program, trace.name, trace, args.rounds, args.verbose)
    for label in [] if args.traces else ["Twitter CSV", "lackey", *WORKLOADS]:
        with scratch_folder() as folder:
            if label == "Twitter CSV":
                trace = make_table(args.program, TWITTER_ROW, args.rows, folder / "twitter.csv")
            elif label == "lackey":
                trace = record_lackey(args.references, folder / "run.lackey")
            else:
                trace = make_trace(args.program, label, args.references, folder)
            print_model(args.program, label, trace, args.rounds, args.verbose)


if __name__ == "__main__":
    main()
