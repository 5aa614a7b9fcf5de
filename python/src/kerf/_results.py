"""What the functions return."""

import html
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Result:
    """The command's summary. Each of its fields is an attribute too, such as `cut` or `balance`.

    Attributes:
        summary: What the command prints with --json.
        report: The HTML page of the result, or None if none was made.
    """

    def __init__(self, summary: dict[str, Any], report: str | None = None) -> None:
        self.summary, self.report = summary, report

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["summary"][name]
        except KeyError:
            raise AttributeError(f"the result has no field {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.summary]

    def __repr__(self) -> str:
        numbers = (f"{name}={value:.10g}" for name, value in self.summary.items() if type(value) in (int, float))
        return f"{type(self).__name__}({', '.join(numbers)})"

    def _repr_html_(self) -> str:
        if self.report is None:
            return f"<pre>{html.escape(json.dumps(self.summary, indent=2))}</pre>"
        # The frame keeps the page's styles out of the notebook.
        return f'<iframe srcdoc="{html.escape(self.report)}" style="width:100%;height:40em;border:0"></iframe>'


class Partition(Result):
    """A part for each vertex.

    Attributes:
        ids: The vertices, as they were given.
        parts: The part of each, from 0. After `assign` it is the id of a class, or None for a user who is left out.
    """

    def __init__(self, summary: dict[str, Any], report: str | None, ids: NDArray[Any], parts: NDArray[Any]) -> None:
        super().__init__(summary, report)
        self.ids, self.parts = ids, parts


class Alignment(Result):
    """Partitions of several networks.

    Attributes:
        networks: The Partition of each graph.
        ids, parts: Those of each graph, in a list.
    """

    def __init__(self, summary: dict[str, Any], report: str | None, networks: list[Partition]) -> None:
        super().__init__(summary, report)
        self.networks = networks
        self.ids, self.parts = [network.ids for network in networks], [network.parts for network in networks]


class Communities(Result):
    """Communities that may overlap.

    Attributes:
        ids: The vertices, as they were given.
        parts: For each vertex, the numbers of its communities.
        communities: For each community, the ids of its members. The largest comes first.
    """

    def __init__(self, summary: dict[str, Any], report: str | None, ids: NDArray[Any], labels: NDArray[Any]) -> None:
        """Takes an id and a label for each membership, with those of a vertex next to each other."""
        super().__init__(summary, report)
        starts = np.flatnonzero(np.r_[True, ids[1:] != ids[:-1]])
        self.ids, self.parts = ids[starts], np.split(labels, starts[1:])
        self.communities = np.split(ids[np.argsort(labels, kind="stable")], np.bincount(labels).cumsum()[:-1])
