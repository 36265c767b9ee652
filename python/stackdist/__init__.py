"""The exact hit ratio of every cache size, from one pass over a trace.

A trace is an array of integer keys, the path of a file in any of the program's formats, or Pieces
of several files. Keyword options are the fields of stackdist_profiler_options and
stackdist_trace_options, such as engine, threads, warmup, policy, sample_rate, format, block_size,
limit and key_column.
"""

from stackdist._curves import INFINITE, Profiler, curve, distances
from stackdist._library import Error, UsageError, version
from stackdist._models import footprint, numa, sets
from stackdist._result import Result
from stackdist._source import Pieces

__version__ = version()
__all__ = [
    "INFINITE",
    "Error",
    "Pieces",
    "Profiler",
    "Result",
    "UsageError",
    "curve",
    "distances",
    "footprint",
    "numa",
    "sets",
]
