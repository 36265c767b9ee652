#!/usr/bin/env python3
"""Redoes the main comparisons of the GMS and NWCache papers, and times the simulators.

Prints Markdown tables, and draws in --plots. Fails if a simulator takes over 30 times one LRU
curve, or over 20 times its own time on a tenth of the trace.
"""

import statistics
import sys
from pathlib import Path

from harness import (
    ROOT,
    Command,
    Row,
    alternate,
    argument_parser,
    make_trace,
    print_header,
    print_row,
    rows_of,
    run,
    scratch_folder,
)

SKEWS = [0.25, 0.375, 0.5]
# In pages: the program's memory, what more it needs, and what each neighbour's program loops over.
MEMORY, NEEDED, LOOP = 2000, 4000, 1000
RIVALS = [("gms", 1), ("n-chance", 1), ("n-chance", 1.5), ("n-chance", 2), ("ideal", 1)]
# A neighbour's loop, how much of it is shared, its spare frames, and the page-out batch.
NEIGHBOURS = [
    (1000, 500, 166, 1),
    (1000, 500, 166, 64),
    (1000, 500, 166, 256),
    (1000, 500, 8, 1),
    (1000, 500, 4, 1),
    (1000, 500, 2, 1),
    (1000, 500, 0, 1),
    (1000, 0, 0, 1),
    (10000, 5000, 166, 1),
    (10000, 5000, 8, 1),
]
# Gives references a processor and, to a third of them, a write.
MULTIPROCESSOR = '{ printf "%d %s %x000\\n", NR % 8, NR % 3 ? "r" : "w", $1 }'


def make_cluster_traces(program: Path, folder: Path, loop_pages: int) -> tuple[Path, Path]:
    """The paging program's trace, and that of a neighbour."""
    main, loop = folder / "main.txt", folder / "loop.u64"
    run([program, "generate", "loop", "--range", loop_pages, "-n", "3e6", "-o", loop])
    # Its pages begin above those that the neighbours share.
    uniform: Command = [program, "generate", "uniform", "--range", MEMORY + NEEDED, "-n", "6e4"]
    main.write_text(run(["awk", f"{{ print $1 + {loop_pages} }}"], fed_by=uniform).output)
    return main, loop


def mean_slowdown(neighbours: list[Row]) -> float:
    return statistics.fmean(1 / float(row["speedup"]) for row in neighbours)


def compare_under_skew(program: Path, folder: Path, plots: Path) -> None:
    main, loop = make_cluster_traces(program, folder, LOOP)
    cluster: Command = [program, "paging", "cluster", "--reference-time", 50]
    sweep = ",".join(str(NEEDED * eighths // 8) for eighths in range(13))
    drawing: Command = ["--idle-memory", sweep, "--skew", "0.25", "--plot", plots / "gms.svg"]
    rows_of(*cluster, main, "--memory", MEMORY, "--policy", "gms,n-chance,ideal", *drawing)

    print("\nSpeed-up alone / slow-down of looping neighbours / MB of traffic with them\n")
    print_header(["policy", "idle memory", *(f"skew {skew}" for skew in SKEWS)])
    for policy, factor in RIVALS:
        idle, cells = int(factor * NEEDED), []
        for skew in SKEWS:
            given: Command = [*cluster, "--policy", policy, main]
            alone = rows_of(*given, "--memory", MEMORY, "--idle-memory", idle, "--skew", str(skew))
            rich = round(8 * skew)
            poor = 8 - rich
            sizes = [MEMORY, *[LOOP + int(idle * skew) // poor] * poor]
            sizes += [int(idle * (1 - skew)) // rich] * rich
            neighbours: Command = [*[loop] * poor, "--shared-pages", LOOP // 2]
            busy = rows_of(*given, *neighbours, "--memory", ",".join(map(str, sizes)))
            slowdown = mean_slowdown(busy[1 : 1 + poor])
            traffic = int(busy[-1]["network_bytes"]) / 1e6
            cells.append(f"{float(alone[0]['speedup']):.2f} / {slowdown:.2f} / {traffic:,.0f}")
        print_row([policy, f"{factor} x needed", *cells])


def compare_neighbours(program: Path, folder: Path) -> None:
    """Six neighbours loop, and two idle nodes have the rest of the memory that is needed."""
    print("\nSlow-down of looping neighbours / MB of traffic\n")
    print_header(["loop", "shared", "spare frames", "page-out batch", "n-chance", "gms"])
    for pages, shared, spare, batch in NEIGHBOURS:
        main, loop = make_cluster_traces(program, folder, pages)
        sizes = [MEMORY, *[pages + spare] * 6, *[(NEEDED - 6 * spare) // 2] * 2]
        cluster: Command = [program, "paging", "cluster", main, *[loop] * 6, "--reference-time", 50]
        nodes: Command = ["--memory", ",".join(map(str, sizes)), "--pageout-batch", batch]
        cells = []
        for policy in ("n-chance", "gms"):
            rows = rows_of(*cluster, *nodes, "--shared-pages", shared, "--policy", policy)
            traffic = int(rows[-1]["network_bytes"]) / 1e6
            cells.append(f"{mean_slowdown(rows[1:7]):.2f} / {traffic:,.0f}")
        print_row([pages, shared, spare, batch, *cells])


def compare_swap_paths(program: Path, folder: Path, plots: Path) -> None:
    """The page size gives each program the paper's 2.5 MB in pages; a channel stays 16 of them."""
    run([ROOT / "samples" / "record-threaded", program.parent, folder])
    print("\nStandard / NWCache\n")
    print_header(["program", "page", "prefetch", "swap-out, ms", "combining", "ring hits", "gain"])
    for trace in sorted(folder.glob("*.trace")):
        page = int(rows_of(program, "info", trace)[0]["distinct_bytes"]) // 640 // 64 * 64
        machine: Command = ["--page-size", page, "--round-trip", str(52 * page / 4096)]
        drawing: Command = ["--plot", plots / f"nwcache-{trace.stem}.svg"]
        runs = rows_of(program, "paging", "swap", trace, *machine, *drawing)
        reads_first: Command = ["--prefetch", "naive", "--reads-first"]
        pairs = {
            "optimal": runs[:2],
            "naive": runs[2:],
            "naive, reads first": rows_of(program, "paging", "swap", trace, *machine, *reads_first),
        }
        for prefetch, pair in pairs.items():
            standard, ring = pair
            times = " / ".join(f"{float(row['swap_out_us']) / 1000:.2f}" for row in pair)
            combining = " / ".join(f"{float(row['write_combining'] or 0):.2f}" for row in pair)
            gain = 1 - float(ring["seconds"]) / float(standard["seconds"])
            ratios = [f"{float(ring['ring_hit_ratio']):.0%}", f"{gain:.0%}"]
            print_row([trace.stem, page, prefetch, times, combining, *ratios])


def time_simulators(program: Path, folder: Path, references: int, rounds: int) -> bool:
    keys = make_trace(program, "zipf", references, folder)
    addresses = folder / "eight.multicpu"
    zipf: Command = [program, "generate", "zipf", "--range", "1e5", "-n", references]
    addresses.write_text(run(["awk", MULTIPROCESSOR], fed_by=zipf).output)
    cluster: Command = ["paging", "cluster", keys, "--memory", "1e5", "--idle-memory", "4e5"]
    swap: Command = ["paging", "swap", addresses, "--prefetch", "naive", "--design"]
    models: dict[str, Command] = {
        **{policy: [*cluster, "--policy", policy] for policy in ("gms", "n-chance", "ideal")},
        **{machine: [*swap, machine] for machine in ("standard", "nwcache")},
        "load": ["paging", "load", keys],
    }
    print(f"\nOn {references:,} references\n")
    print_header(["model", "seconds", "over one curve", "over a tenth"])
    passed = True
    for name, model in models.items():
        whole: Command = [program, *model, "-q"]
        commands: dict[str, Command] = {
            "whole": whole,
            "tenth": [*whole, "--limit", references // 10],
            "curve": [program, "curve", model[2], "-q"],
        }
        runs = alternate(commands, rounds)
        seconds = runs["whole"].seconds
        over_curve, over_tenth = (seconds / runs[other].seconds for other in ("curve", "tenth"))
        passed &= over_curve <= 30 and over_tenth <= 20
        print_row([name, f"{seconds:.2f}", f"{over_curve:.1f}", f"{over_tenth:.1f}"])
    return passed


def main() -> int:
    parser = argument_parser(__doc__)
    parser.set_defaults(references=10_000_000, rounds=3)
    parser.add_argument("--plots", type=Path, default=ROOT / "build")
    args = parser.parse_args()
    with scratch_folder() as folder:
        compare_under_skew(args.program, folder, args.plots)
        compare_neighbours(args.program, folder)
        compare_swap_paths(args.program, folder, args.plots)
        return 0 if time_simulators(args.program, folder, args.references, args.rounds) else 1


if __name__ == "__main__":
    sys.exit(main())
