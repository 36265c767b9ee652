#!/usr/bin/env python3
"""Redoes Bolosky and Scott's studies on the recorded sample programs.

Prints Markdown tables, and draws each program's sweep over the move cost in --plots.
"""

from pathlib import Path

from harness import (
    ROOT,
    Row,
    argument_parser,
    print_header,
    print_row,
    rows_of,
    run,
    scratch_folder,
)

POLICIES = ["optimal", "ace", "delay", "platinum", "first-touch", "interleave"]
MOVE_COSTS = "200,300,400,500,600,800,1000,1100,1300,1600,2000,2500"
PAGE_SIZES = ["512", "1024", "2048", "4096"]


def numa(program: Path, trace: Path, machine: str, *options: str | Path) -> list[Row]:
    return rows_of(program, "numa", trace, "--machine", machine, *options)


def mean_costs(rows: list[Row]) -> list[str]:
    return [f"{float(row['mcpr']):.2f}" for row in rows]


def print_policies(program: Path, traces: list[Path]) -> None:
    print("\nMean cost per reference, by policy\n")
    print_header(["machine", "program", *POLICIES])
    for machine in ("ace", "butterfly"):
        for trace in traces:
            rows = numa(program, trace, machine, "--policy", ",".join(POLICIES))
            print_row([machine, trace.stem, *mean_costs(rows)])


def print_page_sizes(program: Path, traces: list[Path]) -> None:
    machines = ["butterfly", "high-latency"]
    print("\nOptimal mean cost per reference, by page size\n")
    print_header(["program", *(f"{machine} {size}" for machine in machines for size in PAGE_SIZES)])
    for trace in traces:
        sweeps = [numa(program, trace, m, "--page-size", ",".join(PAGE_SIZES)) for m in machines]
        print_row([trace.stem, *(cost for rows in sweeps for cost in mean_costs(rows))])


def print_perturbations(program: Path, traces: list[Path]) -> None:
    print("\nChange in the optimum, in percent\n")
    print_header(["program", "ace reorder", "ace gaps", "butterfly reorder", "butterfly gaps"])
    for trace in traces:
        runs = [numa(program, trace, m, "--perturb", "reorder,gaps") for m in ("ace", "butterfly")]
        changes = [float(row["change_percent"]) for rows in runs for row in rows[1:]]
        print_row([trace.stem, *(f"{abs(change):.3f}" for change in changes)])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--size", type=int, default=128, help="of the sample programs' problems")
    parser.add_argument("--plots", type=Path, default=ROOT / "build")
    args = parser.parse_args()
    with scratch_folder() as folder:
        run([ROOT / "samples" / "record-threaded", args.program.parent, folder, args.size])
        traces = sorted(folder.glob("*.trace"))
        print_policies(args.program, traces)
        print_page_sizes(args.program, traces)
        print_perturbations(args.program, traces)
        for trace in traces:
            sweep = ["--move-cost", MOVE_COSTS, "--policy", "optimal,ace,delay,platinum"]
            command = [args.program, "numa", trace.name, "-q", "--machine", "ace", *sweep]
            run(
                [
                    "env",
                    "-C",
                    folder,
                    *command,
                    "--plot",
                    args.plots.resolve() / f"{trace.stem}.svg",
                ]
            )


if __name__ == "__main__":
    main()
