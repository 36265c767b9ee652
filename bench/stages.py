#!/usr/bin/env python3
"""Each stage's share of the cpu engine's work, and the ceiling that implies for many cores.

This is a model (see stage_clock.c), made from tasks timed on one core.
"""

from collections import defaultdict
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

STAGES = {
    "sort_slice_by_shard": "sort by shard",
    "exchange_shard": "key table",
    "sort_slice_by_block": "sort by block",
    "rank_blocks": "rank",
    "serial": "serial",
    "reading": "reading",
}
COLUMNS = [*STAGES.values(), "upkeep"]


def print_model(program: Path, clocked: Path, label: str, trace: Path) -> None:
    symbols = [line.split() for line in run(["nm", "--defined-only", clocked]).output.splitlines()]
    names = {address: name for address, _, name in symbols}
    curve = ["curve", trace, "-q", "--engine", "cpu", "-o", "/dev/null", "--threads"]
    alone = min(run([program, *map(str, curve), 1]).seconds for _ in range(3))
    for cores in (16, 64):
        work: dict[str, float] = defaultdict(float)
        span: dict[str, float] = defaultdict(float)
        for line in run([clocked, *map(str, curve), cores]).output.splitlines():
            task, own_work, own_span = line.split()
            stage = STAGES.get(names.get(task, task), "upkeep")
            work[stage] += float(own_work)
            span[stage] += float(own_span)
        # Reading has threads of its own, and overlaps the rest.
        least = max(sum(span.values()) - span["reading"], span["reading"])
        total = sum(work.values())
        cells = [f"{work[s] / total:.1%} / {span[s] / total:.1%}" for s in COLUMNS]
        print_row([label, cores, *cells, f"{alone / least:.1f}"])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("traces", nargs="*", type=Path, help="beside the synthetic ones")
    args = parser.parse_args()
    clocked = args.program.with_name("stackdist-stages")
    run(["cmake", "--build", args.program.parent, "--target", clocked.name])
    print("Work / span, as shares of all the work; and the speed-up over one thread.\n")
    print_header(["trace", "cores", *COLUMNS, "ceiling"])
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            trace = make_trace(args.program, workload, args.references, folder)
            print_model(args.program, clocked, workload, trace)
    for trace in args.traces:
        print_model(args.program, clocked, trace.name, trace)


if __name__ == "__main__":
    main()
