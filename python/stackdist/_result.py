from typing import Any

from numpy.typing import NDArray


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
        if group is None:
            axes.plot(self[x], self[y], **style)
            return axes
        for value in sorted(set(self[group])):
            own = self[group] == value
            axes.plot(self[x][own], self[y][own], label=f"{value} {group}", **style)
        axes.legend()
        return axes


def hit_columns(hits: NDArray[Any], references: int) -> dict[str, NDArray[Any]]:
    misses = references - hits
    return {
        "hits": hits,
        "misses": misses,
        "hit_ratio": hits / references,
        "miss_ratio": misses / references,
    }
