"""The exact hit ratio of every cache size, from one pass over a trace.

Each command of the stackdist program is a function here, and its options are keywords. A trace is
the path of a file, Pieces of several files, an array or a list of keys, or a column or a table from
pandas, Polars, Arrow or DuckDB. Start with curve().
"""

from stackdist._commands import *  # noqa: F403
from stackdist._commands import __all__ as __all__
from stackdist._library import version as version

__version__ = version()
