#!/usr/bin/env python3
"""Redoes the experiments of Nicol and Carr's Tables 1, 2, 3 and 5 with `stackdist bench`.

Prints Markdown tables of nanoseconds a reference, and draws each experiment in --plots.
"""

from collections import defaultdict
from pathlib import Path

from harness import ROOT, Command, Row, argument_parser, print_header, print_row, rows_of


def listed(values: list[int]) -> str:
    return ",".join(map(str, values))


class Bench:
    def __init__(self, common: Command, plots: Path) -> None:
        self.common = common
        self.plots = plots
        self.hardware: set[str] = set()

    def rows(self, plot: str | None, *options: str | int | Path) -> list[Row]:
        drawing: Command = ["--plot", self.plots / f"{plot}.svg"] if plot else []
        rows = rows_of(*self.common, *options, *drawing)
        self.hardware.update(f"{row['hardware']} ({row['type']})" for row in rows)
        return rows


def print_grid(title: str, rows: list[Row], label: str, across: str) -> None:
    """One line for each `label`, a format over a row's fields; one column for each `across`."""
    grid: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows:
        grid[label.format(**row)][row[across]] = f"{float(row['ns']):.0f}"
    columns = list(dict.fromkeys(row[across] for row in rows))
    print(f"\n{title}\n")
    print_header([across, *columns])
    for name, cells in grid.items():
        print_row([name, *(cells.get(column, "-") for column in columns)])


def real_trace_rows(bench: Bench, trace: Path, references: int) -> list[Row]:
    given: Command = [trace, "--limit", references, "--threads", 1, "--engine"]
    rows = bench.rows(None, *given, "reference,cpu,geometric,radix")
    rows += bench.rows(None, *given, "level", "--max-size", "4,16,64,256,1024")
    return [{**r, "trace": trace.name, "method": f"{r['engine']} {r['max_size']}"} for r in rows]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.set_defaults(references=1 << 20, rounds=3)
    parser.add_argument("--device", default=None, help="as for stackdist")
    parser.add_argument("--plots", type=Path, default=ROOT / "build")
    parser.add_argument("traces", nargs="*", type=Path, default=[ROOT / "samples" / "matmul.txt"])
    args = parser.parse_args()
    device = ["--device", args.device] if args.device else []
    common = [args.program, "bench", "--repeats", args.rounds, "--time-limit", 60]
    bench = Bench([*common, *device], args.plots)

    by_size, by_length = [], []
    sizes = ["--max-size", "4,16,64,256,1024", "--references", args.references]
    lengths = ["--references", listed([args.references * 4**k // 256 for k in range(6)])]
    for keys in (4, 1024):
        engines = ["--range", str(keys), "--engine"]
        by_size += bench.rows(f"table1-rand{keys}", *engines, "level,radix", *sizes)
        by_length += bench.rows(f"table2-rand{keys}", *engines, "geometric,radix", *lengths)
    print_grid("Table 1: by cache size", by_size, "{engine}, rand-{range}", "max_size")
    print_grid("Table 2: by trace length", by_length, "{engine}, rand-{range}", "references")

    ranges = ["--range", listed([4**k for k in range(1, 8)]), "--references", args.references // 4]
    by_range = bench.rows("table3", "--engine", "bounded,geometric,radix", *ranges)
    print_grid("Table 3: by reference range", by_range, "{engine}", "range")

    real = [row for trace in args.traces for row in real_trace_rows(bench, trace, args.references)]
    print_grid("Table 5: real traces", real, "{trace}", "method")
    print("\nHardware: " + "; ".join(sorted(bench.hardware)))


if __name__ == "__main__":
    main()
