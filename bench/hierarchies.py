#!/usr/bin/env python3
"""Times --through beside the plain curve, on traces of one processor and of many.

Fails if --through takes over twice as long. Times are processor seconds, summed over the threads.
"""

import json
import resource
import subprocess
import sys
from pathlib import Path

from harness import Command, argument_parser, print_header, print_row, run, scratch_folder, words
from traces import record_lackey

HIERARCHIES = ["64x8", "64x8,1024x16"]

# Each takes a Zipf rank, and a processor runs for 16 references at a time.
WORKLOADS = {
    # Three references in four walk the processor's own array, and the others share the Zipf keys.
    "mostly private": """{
        cpu = int(NR / 16) % processors
        op = NR % 3 ? "r" : "w"
        if (NR % 4) printf "%d %s %x%07x\\n", cpu, op, cpu + 1, step[cpu]++ % 2^18 * 8
        else printf "%d %s %x\\n", cpu, NR % 40 ? "r" : "w", $1 * 64
    }""",
    # Nearly every reference misses, and one in three is a write to a shared block.
    "all shared": """{
        printf "%d %s %x\\n", int(NR / 16) % processors, NR % 3 ? "r" : "w", $1 * 64
    }""",
}


def make_multicpu(ranks: Path, row: str, processors: int, path: Path) -> Path:
    with path.open("w") as out:
        subprocess.run(
            ["awk", "-v", f"processors={processors}", row, ranks], stdout=out, check=True
        )
    return path


def processor_seconds(command: Command) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(words(command), stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def share_passed_on(command: Command) -> float:
    result = json.loads(run([*command, "--json"]).output)
    return float(result["references"] / (result["references"] + result["left_out"]["through_hits"]))


def compare(label: str, plain: Command, rounds: int) -> float:
    """Prints a row for each hierarchy, and returns the greatest time over the plain curve's."""
    commands: list[Command] = [plain, *([*plain, "--through", each] for each in HIERARCHIES)]
    turns = [[processor_seconds(command) for command in commands] for _ in range(rounds)]
    base, *others = (min(times) for times in zip(*turns, strict=True))
    for hierarchy, command, own in zip(HIERARCHIES, commands[1:], others, strict=True):
        cells = [f"{share_passed_on(command):.1%}", f"{own:.2f} s", f"{base:.2f} s"]
        print_row([label, hierarchy, *cells, f"{own / base:.2f}"])
    return float(max(others) / base)


def main() -> int:
    parser = argument_parser(__doc__)
    parser.set_defaults(references=10_000_000)
    args = parser.parse_args()
    curve: Command = [args.program, "curve", "-q"]
    print_header(["trace", "`--through`", "misses", "time", "without it", "ratio"])
    with scratch_folder() as folder:
        lackey = record_lackey(args.references, folder / "bzip2.lackey")
        ratios = [compare("bzip2, lackey", [*curve, lackey], args.rounds)]
        ranks = folder / "ranks.txt"
        zipf = ["zipf", "--range", "1e6", "--exponent", "1"]
        run([args.program, "generate", *zipf, "-n", args.references, "-o", ranks])
        for name, row in WORKLOADS.items():
            for processors in (1, 8, 64):
                path = make_multicpu(ranks, row, processors, folder / "run.trace")
                plain: Command = [*curve, path, "-f", "multicpu"]
                ratios.append(compare(f"{name}, {processors} CPUs", plain, args.rounds))
    return 0 if max(ratios) <= 2 else 1


if __name__ == "__main__":
    sys.exit(main())
