#!/usr/bin/env python3
"""Times key-value caches, breakdowns and oversized objects beside the plain curve of one CSV.

Fails if a key-value cache with TTLs, 100 groups or 100 intervals take over twice as long as the
plain curve, or if a byte curve with oversized objects takes over twice as long as one without.
The same bound holds for a lackey recording by instruction.
"""

import os
import subprocess
import sys
from pathlib import Path

from harness import (
    MIB,
    Command,
    alternate,
    argument_parser,
    print_header,
    print_row,
    run,
    scratch_folder,
)
from traces import TWITTER_ROW, make_table, record_lackey

# One request in a thousand is for an object of 1 GiB.
OVERSIZED = 'NR % 1000 == 0 { $2 = "huge"; $3 = 4; $4 = 1073741820 } { print }'


def rewrite(program: str, source: Path, path: Path) -> Path:
    with path.open("w") as out:
        subprocess.run(["awk", "-F,", "-v", "OFS=,", program, source], stdout=out, check=True)
    os.sync()
    return path


def compare(plain: Command, others: dict[str, Command], rounds: int) -> dict[str, float]:
    """Prints a row for each of the others, and returns their times over the plain one's."""
    runs = alternate({"": plain, **others}, rounds)
    base = runs.pop("").seconds
    for label, own in runs.items():
        cells = [f"{own.seconds:.2f} s", f"{own.peak_bytes / MIB:.0f} MiB", f"{base:.2f} s"]
        print_row([label, *cells, f"{own.seconds / base:.2f}"])
    return {label: own.seconds / base for label, own in runs.items()}


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--twitter", type=Path, help="a CSV to use in place of the generated one")
    args = parser.parse_args()
    curve: Command = [args.program, "curve", "-q"]
    print_header(["run", "time", "peak", "without it", "ratio"])
    with scratch_folder() as folder:
        path = args.twitter or make_table(args.program, TWITTER_ROW, args.rows, folder / "log.csv")
        plain: Command = [*curve, path]
        bounded: dict[str, Command] = {
            "`--cache key-value`": [*plain, "--cache", "key-value"],
            "97 groups": [*plain, "--group-by", "client"],
            "100 intervals": [*plain, "--interval", args.rows // 100],
        }
        separate: Command = [*plain, "--group-by", "client", "--separate"]
        ratios = compare(plain, {**bounded, "97 separate caches": separate}, args.rounds)
        del ratios["97 separate caches"]
        huge = rewrite(OVERSIZED, path, folder / "huge.csv")
        label = "`--bytes`, with oversized objects"
        ratios |= compare([*plain, "--bytes"], {label: [*curve, huge, "--bytes"]}, args.rounds)
        target: Command = ["--bytes", "--target-hit-ratio", "0.5"]
        compare([*plain, *target], {"the same, for a target": [*curve, huge, *target]}, args.rounds)
        binary = [folder / "plain.oracleGeneral", folder / "huge.oracleGeneral"]
        for source, copy in zip((path, huge), binary, strict=True):
            run([args.program, "convert", "-q", source, "--to", "oracle-general", "-o", copy])
        usual, oversized = ([*curve, copy, "--bytes"] for copy in binary)
        ratios |= compare(usual, {"the same, in oracleGeneral": oversized}, args.rounds)
        lackey: Command = [*curve, record_lackey(args.references, folder / "run.lackey")]
        by_instruction: Command = [*lackey, "--group-by", "pc", "--top", 10]
        ratios |= compare(lackey, {"`--group-by pc`, on lackey": by_instruction}, args.rounds)
    return 0 if max(ratios.values()) <= 2 else 1


if __name__ == "__main__":
    sys.exit(main())
