#!/usr/bin/env python3
"""Records programs in both formats, and prints the bytes and the time for each reference.

With --released, the same programs also run on the recorder in that build folder.
"""

from pathlib import Path

from harness import (
    ROOT,
    Command,
    alternate,
    argument_parser,
    print_header,
    print_row,
    rows_of,
    run,
    scratch_folder,
)

SAMPLES = ["gauss", "merge_sort", "parallel_matmul", "sor"]


def measure(
    program: Path, source: Path, size: int, released: Path | None, rounds: int, folder: Path
) -> None:
    recorded = folder / source.stem
    run([program.parent / "stackdist-cc", "cc", "-O2", "-pthread", source, "-o", recorded])
    text, compact = folder / "run.trace", folder / "run.sdt"

    def recording(trace: Path, *variables: str) -> Command:
        return ["env", f"STACKDIST_TRACE={trace}", *variables, recorded, size]

    commands = {"text": recording(text), "sdt": recording(compact)}
    if released:
        library = f"LD_LIBRARY_PATH={released.resolve()}"
        commands["released"] = recording(folder / "released.trace", library)
    runs = alternate(commands, rounds)
    references = int(rows_of(program, "info", compact)[0]["references"])
    sizes = [f"{trace.stat().st_size / references:.2f}" for trace in (text, compact)]
    times = [f"{1e9 * one.seconds / references:.0f}" for one in runs.values()]
    print_row([source.stem, f"{references:,}", *sizes, *times])


def main() -> None:
    parser = argument_parser(__doc__)
    parser.set_defaults(references=4_000_000)
    parser.add_argument("--size", type=int, default=128, help="of the threaded samples")
    parser.add_argument("--released", type=Path, help="the build folder of an earlier release")
    args = parser.parse_args()
    times = ["text, ns", "sdt, ns", *(["released, ns"] if args.released else [])]
    print_header(["program", "references", "text, bytes", "sdt, bytes", *times])
    sources = {ROOT / "samples" / "programs" / f"{name}.c": args.size for name in SAMPLES}
    sources[ROOT / "bench" / "random_reads.c"] = args.references
    with scratch_folder() as folder:
        for source, size in sources.items():
            measure(args.program, source, size, args.released, args.rounds, folder)


if __name__ == "__main__":
    main()
