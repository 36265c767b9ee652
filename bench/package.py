#!/usr/bin/env python3
"""stackdist.curve on an array, beside the program on the same keys. Needs the package installed.

Fails if the array takes over 1.2 times as long.
"""

import statistics
import sys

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
start = time.perf_counter()
stackdist.curve(keys)
print(time.perf_counter() - start)
"""


def main() -> int:
    args = argument_parser(__doc__).parse_args()
    print_header(["trace", "Python over the program"])
    ratios = []
    for workload in WORKLOADS:
        with scratch_folder() as folder:
            trace = make_trace(args.program, workload, args.references, folder)
            ratios.append(
                statistics.median(
                    float(run([sys.executable, "-c", TIMED, trace]).output)
                    / run([args.program, "curve", "-q", trace]).seconds
                    for _ in range(args.rounds)
                )
            )
        print_row([workload, f"{ratios[-1]:.2f}"])
    return int(max(ratios) > 1.2)


if __name__ == "__main__":
    sys.exit(main())
