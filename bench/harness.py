"""What the benchmarks share: making traces, timing whole processes, and printing tables."""

import argparse
import csv
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MIB = 1 << 20

Command = Sequence[str | Path | int]
Row = dict[str, str]

# Arguments of `stackdist generate`.
WORKLOADS = {
    "hot": ["uniform", "--range", "2e5"],
    "zipf": ["zipf", "--range", "4e6", "--exponent", "0.8"],
    "wide": ["uniform", "--range", "1e7"],
    "loop": ["loop", "--range", "1e6"],
}


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    output: str


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "stackdist")
    parser.add_argument("--references", type=int, default=40_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    return parser


def words(command: Command) -> list[str]:
    return [str(word) for word in command]


def run(command: Command, fed_by: Command | None = None) -> Run:
    """Runs a command to its end, optionally with another's output as its input."""
    start = time.perf_counter()
    feeder = subprocess.Popen(words(fed_by), stdout=subprocess.PIPE) if fed_by else None
    with tempfile.TemporaryFile("w+") as output, tempfile.NamedTemporaryFile("w+") as peak:
        # A direct child's peak would start from this interpreter's own.
        measured = ["time", "--format=%M", f"--output={peak.name}", *words(command)]
        subprocess.run(measured, stdin=feeder.stdout if feeder else None, stdout=output, check=True)
        seconds = time.perf_counter() - start
        if feeder and feeder.wait() != 0:
            raise subprocess.CalledProcessError(feeder.returncode, feeder.args)
        output.seek(0)
        return Run(seconds, int(peak.read()) * 1024, output.read())


def rows_of(*command: str | Path | int) -> list[Row]:
    """The table that a stackdist command prints."""
    return list(csv.DictReader(run([*command, "-q", "--csv"]).output.splitlines()))


def alternate(commands: Mapping[str, Command], rounds: int) -> dict[str, Run]:
    """Each command's median run. They take turns, so that noise falls on all alike."""
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            runs[name].append(run(command))
    return {
        name: Run(
            statistics.median(one.seconds for one in each),
            max(one.peak_bytes for one in each),
            each[0].output,
        )
        for name, each in runs.items()
    }


def generate(program: Path, workload: Sequence[str], references: int) -> Command:
    return [program, "generate", *workload, "--scatter", "-n", references, "--to", "u64"]


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="stackdist-bench-") as folder:
        yield Path(folder)


def make_trace(program: Path, workload: str, references: int, folder: Path) -> Path:
    path = folder / "trace.u64"
    run([*generate(program, WORKLOADS[workload], references), "-o", path])
    os.sync()
    return path


def print_header(columns: Sequence[str]) -> None:
    print_row(columns)
    print_row(["---"] * len(columns))


def print_row(cells: Iterable[object]) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)
