#!/usr/bin/env python3
"""What the locality models cost beside one LRU curve, and how far their estimates are off.

Fails if a grid of 8 by 5 caches takes over 5 curves' time; if OPT on a quarter of the references
takes over 60, or over 20 times its own time on a tenth of that; or if SHARDS is not 4 times as fast
at the rate 0.01, or takes 16 MiB with 8,192 keys. Errors are measured on the traces given.
"""

import itertools
import statistics
import sys
from pathlib import Path

from harness import (
    MIB,
    WORKLOADS,
    Command,
    alternate,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    rows_of,
    scratch_folder,
)

GRID = ["--sets", "16,64,100,256,1024,4096,12288,16384", "--ways", "1,2,4,8,16"]
SHARES = ["--sizes", ",".join(f"{share}%" for share in range(5, 101, 5))]


def time_against_curve(program: Path, references: int, rounds: int) -> bool:
    print_header(["trace", "curve, s", "sets", "footprint", "rate 0.01", "8,192 keys"])
    passed = True
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            given: Command = [make_trace(program, workload, references, folder), "-q"]
            commands: dict[str, Command] = {
                "curve": [program, "curve", *given],
                "sets": [program, "sets", *given, *GRID],
                "footprint": [program, "footprint", *given],
                "rate": [program, "curve", *given, "--sample-rate", "0.01"],
                "keys": [program, "curve", *given, "--sample-keys", 8192],
            }
            runs = alternate(commands, rounds)
        exact = runs.pop("curve").seconds
        passed &= runs["sets"].seconds <= 5 * exact and 4 * runs["rate"].seconds <= exact
        passed &= runs["keys"].peak_bytes < 16 * MIB
        cells = [f"{r.seconds / exact:.2f}x, {r.peak_bytes / MIB:.0f} MiB" for r in runs.values()]
        print_row([workload, f"{exact:.2f}", *cells])
    return passed


def time_opt(program: Path, references: int, rounds: int) -> bool:
    with scratch_folder() as folder:
        curve: Command = [program, "curve", make_trace(program, "zipf", references, folder), "-q"]
        opt: Command = [*curve, "--policy", "opt"]
        tenth: Command = [*opt, "--limit", references // 10]
        runs = alternate({"lru": curve, "opt": opt, "tenth": tenth}, rounds)
    whole = runs["opt"]
    over_lru, over_tenth = (whole.seconds / runs[name].seconds for name in ("lru", "tenth"))
    print(
        f"\nOPT on {references:,} zipf references: {whole.seconds:.2f} s and "
        f"{whole.peak_bytes / MIB:.0f} MiB; {over_lru:.1f}x LRU, {over_tenth:.1f}x a tenth\n"
    )
    return over_lru <= 60 and over_tenth <= 20


def column(name: str, *command: str | Path | int) -> list[float]:
    return [float(row[name]) for row in rows_of(*command) if row.get("program") != "all"]


def mean_error(estimates: list[float], exact: list[float]) -> float:
    return statistics.fmean(abs(a - b) for a, b in zip(estimates, exact, strict=True))


def print_errors(program: Path, traces: list[Path]) -> None:
    samples = [["--sample-rate", "0.1"], ["--sample-rate", "0.01"], ["--sample-keys", "8192"]]
    print("Mean absolute error of the miss ratio, at 5% to 100% of the keys\n")
    print_header(["trace", "keys", "rate 0.1", "rate 0.01", "8,192 keys", "footprint"])
    for trace in traces:
        sizes = [int(size) for size in column("size", program, "curve", trace, *SHARES)]
        curve: Command = [program, "curve", trace, "--sizes", ",".join(map(str, sizes))]
        exact = column("miss_ratio", *curve)
        errors = [
            statistics.fmean(
                mean_error(column("miss_ratio", *curve, *sample, "--seed", seed), exact)
                for seed in range(1, 11)
            )
            for sample in samples
        ]
        predicted = column("predicted_miss_ratio", program, "footprint", trace, *SHARES)
        errors.append(mean_error(predicted, exact))
        print_row([trace.name, f"{sizes[-1]:,}", *(f"{error:.4f}" for error in errors)])

    print("\nMean absolute error of a co-run at equal rates, at the same sizes\n")
    print_header(["traces", "miss ratio", "share"])
    for pair in itertools.pairwise(traces):
        corun: Command = [program, "corun", *pair, *SHARES]
        errors = [
            mean_error(column(f"predicted_{what}", *corun), column(f"exact_{what}", *corun))
            for what in ("miss_ratio", "share")
        ]
        print_row([" and ".join(trace.name for trace in pair), *(f"{e:.4f}" for e in errors)])


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("traces", nargs="*", type=Path, help="of keys, with 10,000 or more")
    args = parser.parse_args()
    passed = time_against_curve(args.program, args.references, args.rounds)
    passed &= time_opt(args.program, args.references // 4, args.rounds)
    if args.traces:
        print_errors(args.program, args.traces)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
