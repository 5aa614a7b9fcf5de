"""A drop-in for pymetis.part_graph: `from kerf import pymetis`.

It also takes pymetis's own Options and CSRAdjacency. An option that kerf lacks is a ValueError.
"""

import enum
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._call import warn
from ._commands import partition
from ._graphs import Lists
from ._options import PartitionOptions

__all__ = ["CSRAdjacency", "GraphPartition", "ObjType", "Options", "part_graph"]

_UNSET = -1
_SUPPORTED = "seed", "ufactor", "contig", "objtype"
_OFF_AT_ZERO = "numbering", "minconn", "dbglvl"
_LACKING = (
    *("ptype", "ctype", "iptype", "rtype", "gtype", "ncuts", "nseps", "niter", "no2hop", "compress", "ccorder"),
    *("pfactor", "balance", "help", "ncommon", "nooutput", "tpwgts", "ubvec"),
)


class GraphPartition(NamedTuple):
    """The cut, or the volume if that was the objective, and each vertex's part."""

    edge_cuts: int
    vertex_part: list[int]


@dataclass(frozen=True)
class CSRAdjacency:
    """The neighbours of vertex i are adjacent[adj_starts[i]:adj_starts[i + 1]]."""

    adj_starts: ArrayLike
    adjacent: ArrayLike


class ObjType(enum.IntEnum):
    """The values of Options.objtype."""

    CUT = 0
    VOL = 1


class Options:
    """METIS's options, of which kerf has seed, ufactor (the imbalance in thousandths), contig and objtype."""

    __slots__ = _SUPPORTED + _OFF_AT_ZERO + _LACKING

    def __init__(self, **options: int) -> None:
        for name, value in (dict.fromkeys(self.__slots__, _UNSET) | options).items():
            setattr(self, name, value)


def part_graph(
    nparts: int,
    adjacency: Sequence[Iterable[int]] | Mapping[int, Iterable[int]] | CSRAdjacency | None = None,
    xadj: ArrayLike | None = None,
    adjncy: ArrayLike | None = None,
    *,
    vweights: ArrayLike | None = None,
    vsize: ArrayLike | None = None,
    eweights: ArrayLike | None = None,
    tpwgts: ArrayLike | None = None,
    recursive: bool | None = None,
    contiguous: bool | None = None,
    options: Any = None,
    warn_on_copies: bool = False,
) -> GraphPartition:
    """Divides a graph into nparts parts, with the arguments and result of pymetis.

    Each edge is listed at both ends, and `eweights` has an entry for each listing. `vweights` has one weight for each
    vertex, or several in a row. The imbalance is 3% unless `options.ufactor` is set.

    Raises:
        ValueError: The input is wrong, or asks for what kerf lacks, such as `recursive=True`.
    """
    if recursive:
        raise ValueError("kerf has no recursive bisection: leave recursive out")
    if _given(vsize):
        raise ValueError("kerf.pymetis takes no sizes of vertices: leave vsize out")
    keywords = _keywords(options or Options())
    if contiguous:
        keywords["connected"] = True
    starts, neighbors = _lists(adjacency, xadj, adjncy)
    if _given(vweights):
        n, weights = len(starts) - 1, np.asarray(vweights)
        if n < 1 or weights.size % n:
            raise ValueError(f"vweights has {weights.size} values, but the graph has {n} vertices")
        keywords["vertex_weights"] = weights.reshape(n, -1)
    if _given(tpwgts):
        keywords["shares"] = np.asarray(tpwgts)
    if warn_on_copies:
        warn("kerf copies the graph, since it runs as another process")
    result = partition(Lists(starts, neighbors, np.asarray(eweights) if _given(eweights) else None), nparts, **keywords)
    cost = result.communication_volume if keywords.get("objective") == "volume" else result.cut
    return GraphPartition(cost, result.parts.tolist())


def _given(values: Any) -> bool:
    return values is not None and len(values) > 0


def _keywords(options: Any) -> PartitionOptions:
    chosen = {name: value for name in Options.__slots__ if (value := getattr(options, name, _UNSET)) != _UNSET}
    for name, value in chosen.items():
        if name in _LACKING or name in _OFF_AT_ZERO and value or name == "objtype" and value not in list(ObjType):
            raise ValueError(f"kerf lacks METIS's option {name}={value}: leave it out")
    keywords: PartitionOptions = {"report": False, "connected": bool(chosen.get("contig"))}
    if "seed" in chosen:
        keywords["seed"] = int(chosen["seed"]) % 2**64
    if "ufactor" in chosen:
        keywords["imbalance"] = chosen["ufactor"] / 1000
    if chosen.get("objtype") == ObjType.VOL:
        keywords["objective"] = "volume"
    return keywords


def _lists(adjacency: Any, xadj: Any, adjncy: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    if (adjacency is None) == (xadj is None) or (xadj is None) != (adjncy is None):
        raise TypeError("give either adjacency, or xadj and adjncy")
    if hasattr(adjacency, "adj_starts"):
        xadj, adjncy = adjacency.adj_starts, adjacency.adjacent
    elif adjacency is not None:
        rows = [list(adjacency[vertex]) for vertex in range(len(adjacency))]
        xadj, adjncy = np.cumsum([0, *map(len, rows)]), np.fromiter(itertools.chain.from_iterable(rows), np.int64)
    return np.asarray(xadj), np.asarray(adjncy, None if len(adjncy) else np.int64)
