#!/usr/bin/env python3
"""What `radix` asks of a device in its GPU shapes, and what a byte curve costs on this device.

Fails if it moves over 260 bytes a reference on uniform keys or over 100 on a lackey trace, or if a
byte curve takes over twice as long as the object curve of the same file.
"""

import sys
from pathlib import Path

from formats import make_files
from harness import (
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
from traces import record_lackey

REFERENCES = 1 << 25
STEPS = {
    "windows": ["resolve_windows", "gather_first_touches"],
    "partition by bucket": ["tally_buckets", "move_to_buckets", "collect_previous"],
    "key table": ["link_buckets", "clear_slots", "move_keys", "renumber_keys"],
    "ranks": ["tally_points", "move_points", "finish_ranks"],
    "histogram": ["count_distances"],
}


def traffic(program: Path, *trace: str | Path | int) -> dict[str, tuple[float, float, float]]:
    """Launches, bytes and bytes by sector, for each step and in all."""
    shapes = ["--engine", "radix", "--device-shape", "gpu", "--kernels", "--repeats", "1"]
    rows = rows_of(program, "bench", *trace, *shapes)

    def total(kernels: list[str]) -> tuple[float, float, float]:
        launches, asked, sectors = (
            sum(float(row[column]) for row in rows if row["kernel"] in kernels)
            for column in ("launches", "bytes", "sector_bytes")
        )
        return launches, asked, sectors

    every = [row["kernel"] for row in rows]
    return {step: total(kernels) for step, kernels in {**STEPS, "all": every}.items()}


def traffic_passes(program: Path) -> bool:
    uniform = traffic(program, "--references", REFERENCES, "--range", "1e6")
    with scratch_folder() as folder:
        lackey = traffic(program, record_lackey(REFERENCES, folder / "run.lackey"))
    print_header(["step", "uniform: launches", "bytes", "by sector", "lackey: bytes", "by sector"])
    for step, figures in uniform.items():
        print_row([step, *(f"{figure:.0f}" for figure in [*figures, *lackey[step][1:]])])
    return uniform["all"][1] <= 260 and lackey["all"][1] <= 100


def main() -> int:
    args = argument_parser(__doc__).parse_args()
    passed = traffic_passes(args.program)
    print()
    print_header(["trace", "objects, s", "bytes, s", "ratio"])
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            keys = make_trace(args.program, workload, args.references, folder)
            objects = make_files(args.program, keys)[1]
            curve: Command = [args.program, "curve", objects, "-q", "--engine", "radix"]
            runs = alternate({"objects": curve, "bytes": [*curve, "--bytes"]}, args.rounds)
        seconds = [run.seconds for run in runs.values()]
        ratio = seconds[1] / seconds[0]
        passed &= ratio <= 2
        print_row([workload, *(f"{figure:.2f}" for figure in [*seconds, ratio])])
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
