#!/usr/bin/env python3
"""stackdist.curve on an array, beside the program on the same keys. Needs the package installed.

Each is timed straight after an untimed run of its own. A virtual machine is slow to hand out memory
that has lain idle, and otherwise whichever went first would pay for both.

Fails if the array takes over 1.2 times as long.
"""

import statistics
import sys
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

TIMED = """
import numpy, stackdist, sys, time
keys = numpy.fromfile(sys.argv[1], numpy.uint64)
stackdist.curve(keys)
start = time.perf_counter()
stackdist.curve(keys)
print(time.perf_counter() - start)
"""


def ratio_on(program: Path, trace: Path) -> float:
    in_python = float(run([sys.executable, "-c", TIMED, trace]).output)
    run([program, "curve", "-q", trace])
    return in_python / run([program, "curve", "-q", trace]).seconds


def main() -> int:
    parser = argument_parser(__doc__)
    parser.set_defaults(rounds=21)
    args = parser.parse_args()
    print_header(["trace", "Python over the program"])
    ratios = []
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            trace = make_trace(args.program, workload, args.references, folder)
            ratios.append(
                statistics.median(ratio_on(args.program, trace) for _ in range(args.rounds))
            )
        print_row([workload, f"{ratios[-1]:.2f}"])
    return int(max(ratios) > 1.2)


if __name__ == "__main__":
    sys.exit(main())
