#!/usr/bin/env python3
"""Peak memory by distinct keys and trace length, and a piped run past 2^32 references.

Fails if a peak is above 48 bytes a distinct key plus 64 MiB, or if a count is wrong.
"""

import json
import sys
from pathlib import Path

from harness import MIB, Command, argument_parser, generate, print_header, print_row, run

# 1,678,000 and 8,494,000 keys have just made the table grow, which is its emptiest state.
KEY_COUNTS = [1000, 200_000, 1_678_000, 8_494_000, 20_000_000]


def check_loop(program: Path, keys: int, references: int) -> bool:
    """In a loop, every reuse has the distance `keys`, so the right counts are known."""
    curve: Command = [program, "curve", "-", "-f", "u64", "--engine", "cpu", "--json", "-q"]
    result = run(
        [*curve, "--sizes", f"{keys - 1},{keys}"],
        fed_by=generate(program, ["loop", "--range", str(keys)], references),
    )
    answer = json.loads(result.output)
    counts = [answer["references"], answer["distinct_keys"], *(r["hits"] for r in answer["rows"])]
    right = counts == [references, keys, 0, references - keys]
    allowed = 48 * keys + 64 * MIB
    peaks = [f"{size / MIB:.0f}" for size in (result.peak_bytes, allowed)]
    print_row([f"{keys:,}", f"{references:,}", *peaks, "right" if right else f"WRONG {counts}"])
    return right and result.peak_bytes <= allowed


def main() -> int:
    args = argument_parser(__doc__).parse_args()
    print_header(["distinct keys", "references", "peak MiB", "allowed MiB", "counts"])
    cases = [(keys, args.references * factor) for keys in KEY_COUNTS for factor in (1, 10)]
    cases.append((1000, 2**32 + 10**8))
    passed = [check_loop(args.program, keys, max(keys, length)) for keys, length in cases]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
