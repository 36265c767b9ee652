#!/usr/bin/env python3
"""What a format and a byte curve cost on one thread, against a curve of raw u64 keys.

Fails if text or oracleGeneral takes over twice as long, or a byte curve over three times as long as
the object curve of the same file.
"""

import sys
from pathlib import Path

from harness import (
    WORKLOADS,
    Command,
    alternate,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    run,
    scratch_folder,
)

# Gives each key a size of 100 bytes to 100 kB, from its last digits.
ADD_SIZES = 'BEGIN { print "key,size" } { print $1 "," 100 + substr($1, length($1) - 4) }'


# Rows with a URL for a key, as in a CDN's log.
AS_LOG = 'BEGIN { print "time,key,op,size" } { print NR ",/images/" $1 ",GET,4096" }'


def time_strings(program: Path, curve: Command, references: int, rounds: int) -> bool:
    print(f"\nNanoseconds a reference, on {references:,} references\n")
    print_header(["trace", "u64", "a string a line", "CSV with strings"])
    same = True
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            keys = make_trace(program, workload, references, folder)
            table, strings = folder / "log.csv", folder / "strings.txt"
            table.write_text(run(["awk", AS_LOG], fed_by=[program, "convert", keys, "-q"]).output)
            run([program, "convert", table, "-q", "-o", strings])
            run(["sync"])
            runs = alternate({str(f): [*curve, f] for f in (keys, strings, table)}, rounds)
        same &= len({one.output for one in runs.values()}) == 1
        print_row([workload, *(f"{1e9 * one.seconds / references:.0f}" for one in runs.values())])
    return same


def make_files(program: Path, keys: Path) -> tuple[Path, Path]:
    text, objects = keys.with_suffix(".txt"), keys.with_suffix(".oracleGeneral")
    run([program, "convert", keys, "-q", "-o", text])
    run([program, "convert", "-", "-q", "-o", objects], fed_by=["awk", ADD_SIZES, text])
    run(["sync"])
    return text, objects


def main() -> int:
    args = argument_parser(__doc__).parse_args()
    curve: Command = [args.program, "curve", "-q", "--engine", "cpu", "--threads", 1]
    print_header(["trace", "u64, s", "text", "oracleGeneral", "bytes / objects"])
    passed = True
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            keys = make_trace(args.program, workload, args.references, folder)
            text, objects = make_files(args.program, keys)
            files = {"u64": [keys], "text": [text], "objects": [objects]}
            commands = {name: [*curve, *more] for name, more in files.items()}
            runs = alternate({**commands, "bytes": [*curve, objects, "--bytes"]}, args.rounds)
        passed &= runs["u64"].output == runs["text"].output == runs["objects"].output
        pairs = [("text", "u64", 2), ("objects", "u64", 2), ("bytes", "objects", 3)]
        ratios = [runs[slow].seconds / runs[fast].seconds for slow, fast, _ in pairs]
        passed &= all(ratio <= most for ratio, (_, _, most) in zip(ratios, pairs, strict=True))
        print_row([workload, f"{runs['u64'].seconds:.2f}", *(f"{r:.2f}x" for r in ratios)])
    passed &= time_strings(args.program, curve, args.references // 4, args.rounds)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
