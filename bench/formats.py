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
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
