"""What a user's type checker must accept. It is checked, and not run."""

from pathlib import Path

import numpy as np
import stackdist
from numpy.typing import NDArray

keys: NDArray[np.uint64] = stackdist.generate("zipf", references=1e6, exponent=0.8)
distances: NDArray[np.uint64] = stackdist.distances(keys, warmup=10, by_bytes=False)
result: stackdist.Result = stackdist.distances(["a", None], histogram=True)
result = stackdist.curve([Path("a"), Path("b")], ["10%", 5], policy=["lru", "opt"], bytes=True)
result = stackdist.numa(stackdist.Pieces(["a", "b"]), (3, 200), page_size=[512, 4096])
result = stackdist.paging.load("a", jobs=8, progress=lambda references, share: None)
result = stackdist.Profiler(threads=2).curve(np.arange(5))
stackdist.convert("a", output=Path("b"))
