#!/usr/bin/env python3
"""The program's command line, run through the Python functions, for the conformance suite."""

import csv
import inspect
import logging
import sys

import stackdist

SHORT = {"-f": "--format", "-q": "--quiet", "-n": "--references", "-o": "--output"}
EXIT_STATUSES = {1: 2, 7: 3}  # for bad usage and for a mismatch; any other failure is 1


def call(arguments):
    words = iter(arguments)
    name = next(words)
    name = f"paging_{next(words)}" if name == "paging" else name.replace("-", "_")
    function = getattr(stackdist, name)
    parameters = inspect.signature(function).parameters
    operands, options = [], {}
    for word in words:
        flag, equals, value = SHORT.get(word, word).partition("=")
        keyword = flag[2:].replace("-", "_")
        if not flag.startswith("--"):
            operands.append(word)
        elif keyword in parameters and parameters[keyword].default is False:
            options[keyword] = True
        else:
            options[keyword] = value if equals else next(words)
    if name == "curve":
        return function(traces=operands, **options)
    return function(*operands, **options)


def printed(name, value):
    infinite = value in (2**64 - 1, float("inf"))
    if value is None or value != value or (infinite and name in ("cost", "mcpr")):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.10g}"
    return "inf" if infinite else str(value)


def columns_of(result):
    columns = {**result, **result.blank}
    return {name: [printed(name, cell) for cell in columns[name].tolist()] for name in columns}


def main():
    logging.basicConfig(level=logging.INFO, format="stackdist: %(message)s")
    try:
        result = call([word for word in sys.argv[1:] if word != "--csv"])
    except stackdist.Error as error:
        print(f"stackdist: {error}", file=sys.stderr)
        return EXIT_STATUSES.get(error.status, 1)
    if isinstance(result, stackdist.Result):
        columns = columns_of(result)
        csv.writer(sys.stdout).writerows([columns, *zip(*columns.values(), strict=True)])
    else:
        print(*(printed("", number) for number in result.tolist()), sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
