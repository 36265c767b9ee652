#!/usr/bin/env python3
"""Times each simulated policy at sixteen sizes on one thread, beside libCacheSim at the same sizes.

--peer is a Python interpreter that has the libcachesim package. Its time is that of its own C loop
over the file, once for each size. Every count of misses must equal ours, but for w-tinylfu, which
counts frequencies in another way; its difference is only shown. Fails if a policy is less than 8
times as fast, or if the geometric mean is below 25.
"""

import csv
import statistics
import sys
from pathlib import Path

from harness import (
    MIB,
    Command,
    alternate,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    run,
    scratch_folder,
)

CLASSES = {
    "fifo": "FIFO",
    "clock": "Clock",
    "sieve": "Sieve",
    "s3fifo": "S3FIFO",
    "arc": "ARC",
    "lfu": "LFU",
    "2q": "TwoQ",
    "w-tinylfu": "WTinyLFU",
}
PEER = """
import sys, time, libcachesim as peer
path, policy, sizes = sys.argv[1:]
for size in sizes.split(","):
    reader = peer.TraceReader(
        path, peer.TraceType.ORACLE_GENERAL_TRACE, peer.ReaderInitParam(ignore_obj_size=True))
    cache = getattr(peer, policy)(int(size))
    start = time.perf_counter()
    print("result", cache.process_trace(reader)[0], time.perf_counter() - start)
"""


def compare(program: Path, peer: Path, trace: Path, policy: str, sizes: str, rounds: int) -> float:
    """Prints a row, and returns how many times as fast we are."""
    command: Command = [
        program,
        "curve",
        trace,
        "--policy",
        policy,
        "--sizes",
        sizes,
        "--threads",
        "1",
    ]
    ours = alternate({policy: [*command, "--csv", "-q"]}, rounds)[policy]
    lines = run([peer, "-c", PEER, trace, CLASSES[policy], sizes]).output.splitlines()
    theirs = [line.split()[1:] for line in lines if line.startswith("result")]
    rows = list(csv.DictReader(ours.output.splitlines()))
    references = int(rows[0]["hits"]) + int(rows[0]["misses"])
    gap = max(
        abs(round(float(ratio) * references) - int(row["misses"]))
        for (ratio, _), row in zip(theirs, rows, strict=True)
    )
    seconds = sum(float(each) for _, each in theirs)
    cells = [f"{ours.seconds:.2f} s", f"{ours.peak_bytes / MIB:.0f} MiB", f"{seconds:.1f} s"]
    print_row([policy, *cells, f"{seconds / ours.seconds:.0f}", f"{gap / references:.4f}"])
    if gap > 0 and policy != "w-tinylfu":
        sys.exit(f"{policy}: the misses differ by {gap}")
    return seconds / ours.seconds


def main() -> int:
    parser = argument_parser(__doc__)
    parser.add_argument("--peer", type=Path, required=True)
    parser.add_argument("--policy", nargs="+", choices=CLASSES, default=list(CLASSES))
    parser.set_defaults(references=1_000_000, rounds=3)
    args = parser.parse_args()
    sizes = ",".join(str(args.references // 160 * step) for step in range(1, 17))
    print_header(["policy", "stackdist", "peak", "libCacheSim", "ratio", "largest difference"])
    with scratch_folder() as folder:
        keys = make_trace(args.program, "zipf", args.references, folder)
        trace = folder / "trace.oracleGeneral"
        run([args.program, "convert", "-q", keys, "--to", "oracle-general", "-o", trace])
        ratios = [
            compare(args.program, args.peer, trace, policy, sizes, args.rounds)
            for policy in args.policy
        ]
    mean = statistics.geometric_mean(ratios)
    print(f"\nThe geometric mean is {mean:.0f}.")
    return 0 if min(ratios) >= 8 and mean >= 25 else 1


if __name__ == "__main__":
    sys.exit(main())
