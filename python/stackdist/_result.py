from typing import Any

import numpy as np
from numpy.typing import NDArray

MOST_MARKED_POINTS = 40


class Result(dict[str, NDArray[Any]]):
    """Columns, named as the program names them, and read as keys or attributes."""

    def __init__(self, x: str, y: str, group: str | None = None, **columns: NDArray[Any]) -> None:
        super().__init__(columns)
        self.axes = x, y, group

    def __getattr__(self, name: str) -> NDArray[Any]:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def to_pandas(self) -> Any:
        import pandas

        return pandas.DataFrame(dict(self))

    def plot(self, axes: Any = None, **style: Any) -> Any:
        """Draws on matplotlib axes, by default the current ones, and returns them."""
        from matplotlib import pyplot

        axes = axes or pyplot.gca()
        x, y, group = self.axes
        axes.set(xlabel=x, ylabel=y)
        if self[x].dtype.kind == "U":
            axes.bar(self[x], self[y], **style)
            return axes
        axes.set_xscale("log")
        order = np.argsort(self[x], kind="stable")
        style = {"marker": "." if len(order) <= MOST_MARKED_POINTS else "", **style}
        if group is None:
            # Hits never fall as the size grows, so steps claim no more than is known.
            steps = {"drawstyle": "steps-post"} if y == "hit_ratio" else {}
            axes.plot(self[x][order], self[y][order], **{**steps, **style})
            return axes
        lead = f"{style.pop('label')}, " if "label" in style else ""
        for value in sorted(set(self[group])):
            own = order[self[group][order] == value]
            axes.plot(self[x][own], self[y][own], label=f"{lead}{value} {group}", **style)
        axes.legend()
        return axes


def signed(counts: NDArray[Any]) -> NDArray[np.int64]:
    """So that the difference of two counts does not wrap."""
    return counts.astype(np.int64)


def hit_columns(hits: NDArray[Any], references: int) -> dict[str, NDArray[Any]]:
    misses = references - signed(hits)
    return {
        "hits": signed(hits),
        "misses": misses,
        "hit_ratio": hits / references,
        "miss_ratio": misses / references,
    }
