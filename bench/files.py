#!/usr/bin/env python3
"""Whole runs of `stackdist curve` on logs, compressed logs and a lackey recording.

Fails if the zstd log takes over 1.3 times as long as `zstd -dc`, if the lackey text takes over 2.5
times as long as its keys in u64, if a web log or JSON Lines take over twice as long as the CSV of
the same keys, if prompts take over 3 times as long as their ids in u64, or if a sample of
8,192 string keys takes over 48 MiB.
"""

import sys
from pathlib import Path

from harness import (
    MIB,
    Command,
    Run,
    alternate,
    argument_parser,
    print_header,
    print_row,
    run,
    scratch_folder,
)
from traces import (
    JSON_ROW,
    MSR_ROW,
    PROMPT_ROW,
    TWITTER_ROW,
    WEB_LOG_ROW,
    make_table,
    record_lackey,
)


def time_file(program: Path, label: str, path: Path, beside: Command, rounds: int) -> list[Run]:
    """Prints a row, and returns the run on all cores and that of the other command."""
    curve: Command = [program, "curve", "-q", "--engine", "cpu", path]
    commands = {"one": [*curve, "--threads", 1], "all": curve, "beside": beside}
    one, every, other = alternate(commands, rounds).values()
    if one.output != every.output:
        sys.exit(f"{label}: the curve depends on the threads")
    times = [f"{each.seconds:.2f} s" for each in (one, every)]
    peak = f"{every.peak_bytes / MIB:.0f} MiB"
    ratio = f"{every.seconds / other.seconds:.2f}"
    size = f"{path.stat().st_size / 1e6:.0f} MB"
    print_row([label, size, *times, peak, f"{other.seconds:.2f} s", ratio])
    return [every, other]


def time_beside_u64(program: Path, label: str, path: Path, rounds: int) -> float:
    keys = path.with_suffix(".u64")
    run([program, "convert", "-q", path, "-o", keys])
    run(["sync"])
    text, binary = time_file(
        program, label, path, [program, "curve", "-q", "--engine", "cpu", keys], rounds
    )
    if [row.split()[:3] for row in text.output.splitlines()] != [
        row.split()[:3] for row in binary.output.splitlines()
    ]:
        sys.exit(f"{label}: its keys in u64 give another curve")
    return text.seconds / binary.seconds


def time_beside_csv(program: Path, label: str, path: Path, table: Path, rounds: int) -> float:
    beside: Command = [program, "curve", "-q", "--engine", "cpu", table]
    log, rows = time_file(program, label, path, beside, rounds)
    path.unlink()
    return log.seconds / rows.seconds


def time_prompts(program: Path, path: Path, rounds: int) -> float:
    keys = path.with_suffix(".u64")
    run([program, "convert", "-q", path, "--cache", "plain", "-o", keys])
    print(f"{keys.stat().st_size // 8:,} blocks of prompts", file=sys.stderr)
    beside: Command = [program, "curve", "-q", "--engine", "cpu", keys]
    prompts, binary = time_file(program, "prompts", path, beside, rounds)
    return prompts.seconds / binary.seconds


def time_beside_decompression(program: Path, tool: str, path: Path, rounds: int) -> float:
    packed = path.with_suffix(f".{tool}")
    run(["sh", "-c", f'{tool} -q -c < "$0" > "$1"; sync', path, packed])
    unpack: Command = ["sh", "-c", f'{tool} -q -d -c < "$0" > /dev/null', packed]
    ours, theirs = time_file(program, f"the same under {tool}", packed, unpack, rounds)
    return ours.seconds / theirs.seconds


def check_sample_memory(program: Path, keys: int) -> bool:
    curve: Command = [program, "curve", "-", "-q", "--sample-keys", 8192]
    peak = run(curve, fed_by=["seq", "-f", "/images/%.0f.jpg", keys]).peak_bytes
    print(f"--sample-keys 8192 on {keys:,} different strings: {peak / MIB:.0f} MiB")
    return peak <= 48 * MIB


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--twitter", type=Path, help="a CSV to use in place of the generated one")
    parser.add_argument("--lackey", type=Path, help="a recording to use in place of a new one")
    args = parser.parse_args()
    program, rounds = args.program, args.rounds
    print("Beside each is its keys in u64, its decompression alone, or the Twitter CSV.\n")
    print_header(["file", "size", "one thread", "all cores", "peak", "beside it", "ratio"])
    with scratch_folder() as folder:
        twitter, lackey = folder / "twitter.csv", folder / "run.lackey"
        if args.twitter:
            twitter.symlink_to(args.twitter.resolve())
        else:
            make_table(program, TWITTER_ROW, args.rows, twitter)
        time_beside_u64(program, "Twitter CSV", twitter, rounds)
        ratios = {
            tool: time_beside_decompression(program, tool, twitter, rounds)
            for tool in ("zstd", "pzstd", "gzip")
        }
        log_ratios = [
            time_beside_csv(
                program, label, make_table(program, row, args.rows, folder / "log"), twitter, rounds
            )
            for label, row in (("web log", WEB_LOG_ROW), ("JSON Lines", JSON_ROW))
        ]
        prompts = make_table(program, PROMPT_ROW, args.rows // 25, folder / "prompts.jsonl")
        prompt_ratio = time_prompts(program, prompts, rounds)
        msr = make_table(program, MSR_ROW, args.rows, folder / "msr.csv")
        time_beside_u64(program, "MSR CSV", msr, rounds)
        if args.lackey:
            lackey.symlink_to(args.lackey.resolve())
        else:
            record_lackey(args.references, lackey)
        lackey_ratio = time_beside_u64(program, "lackey", lackey, rounds)
    print()
    small = [check_sample_memory(program, keys) for keys in (args.rows, 10 * args.rows)]
    fast = ratios["zstd"] <= 1.3 and lackey_ratio <= 2.5 and max(log_ratios) <= 2
    return 0 if fast and prompt_ratio <= 3 and all(small) else 1


if __name__ == "__main__":
    sys.exit(main())
