#!/usr/bin/env python3
"""Times `stackdist curve` beside other programs, as whole processes that take turns.

A peer is NAME=COMMAND, where {} stands for a file of little-endian 64-bit keys:

    bench/peers.py 'one thread=build/stackdist curve -q --threads 1 {}' 'mine=./my-tool {}'
"""

import argparse
import shlex
import statistics
from collections.abc import Iterator
from pathlib import Path

from harness import (
    MIB,
    WORKLOADS,
    Run,
    alternate,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    scratch_folder,
)

US = "stackdist"


def parse_peer(text: str) -> tuple[str, list[str]]:
    name, _, command = text.partition("=")
    if name == US or "{}" not in command:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=COMMAND, with a new name and {{}}")
    return name, shlex.split(command)


def traces(args: argparse.Namespace) -> Iterator[tuple[str, Path]]:
    if args.trace:
        yield from ((path.stem, path) for path in args.trace)
        return
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            yield workload, make_trace(args.program, workload, args.references, folder)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("peers", nargs="*", type=parse_peer, metavar="NAME=COMMAND")
    parser.add_argument("--trace", action="append", type=Path, help="in place of synthetic ones")
    args = parser.parse_args()
    programs = {US: [str(args.program), "curve", "-q", "{}"], **dict(args.peers)}
    results: dict[str, dict[str, Run]] = {}
    for label, path in traces(args):
        commands = {
            name: [word.replace("{}", str(path)) for word in command]
            for name, command in programs.items()
        }
        results[label] = alternate(commands, args.rounds)

    print_header(["program", *results, "time over ours"])
    for name in programs:
        own = [runs[name] for runs in results.values()]
        ratios = [runs[name].seconds / runs[US].seconds for runs in results.values()]
        cells = [f"{one.seconds:.2f} s, {one.peak_bytes / MIB:,.0f} MiB" for one in own]
        print_row([name, *cells, f"{statistics.geometric_mean(ratios):.1f}"])


if __name__ == "__main__":
    main()
