#include "cli/commands/commands.h"
#include "cli/curve/report.h"

static void run(arguments *line) {
    curve_run curves = {0};
    parse_curve_arguments(line, &curves);
    check_later_traces(line);
    run_curves(line, &curves, line->operand_count, true);
}

const command curve_command = {
    .name = "curve",
    .operands = "TRACE...",
    .summary = "the hit ratio at every cache size",
    .details = "Prints the exact hits and misses of an LRU cache at each size, from one pass over "
               "each trace. The cache starts empty, and first references are misses.",
    .examples = "  stackdist curve trace.txt\n"
                "  stackdist curve trace.u64 --sizes 1000,10%,50% --csv -o curve.csv\n"
                "  stackdist curve cdn.csv.gz --key-column url --size-column bytes --sizes 1G,8G\n"
                "  stackdist curve trace.txt --policy lru,opt --target-hit-ratio 0.9,0.99\n"
                "  stackdist curve a.txt b.txt --engine radix --verify --plot curves.svg\n",
    .run = run,
};
