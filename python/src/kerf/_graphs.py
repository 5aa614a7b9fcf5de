"""Each kind of graph: how it is written for kerf, and how its ids come back."""

import json
import operator
import os
import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _tables
from ._tables import Array, Columns

ENDS = "source", "target"


class Graph:
    """A graph in a file. Its vertices are in kerf's order, which is not known before a run."""

    path: str
    result_name = "result.tsv"
    order: Array | None = None
    undirected = False  # by its type, whatever the options say
    columns: Columns | None = None  # what is to be written at the path

    def label(self, vertex: Hashable) -> str:
        return _tables.text(vertex)

    def id_columns(self, read_as: str) -> list[Any]:
        return []

    def restore(self, texts: Sequence[str], read_as: str, more: Sequence[Any] = ()) -> tuple[Array, Array]:
        """Returns a result's ids as they were given, and the order in which to put its rows."""
        return _tables.as_given(texts, [*self.id_columns(read_as), *more]), np.arange(len(texts))

    def read_parts(self, path: str, read_as: str) -> tuple[Array, Array]:
        texts, parts = _tables.read(path)
        ids, rows = self.restore(texts, read_as)
        return ids[rows], np.array(parts, np.int64)[rows]

    def correct(self, counts: dict[str, Any]) -> None:
        """Takes out of the summary's counts what only the writing added."""


class Numbered(Graph):
    """A matrix or an edge array, whose vertices are 0 to n-1."""

    result_name = "result.npy"
    order: Array

    def __init__(self, n: int, columns: Columns) -> None:
        if not 0 <= n < 2**31:
            raise ValueError(f"the graph has {n} vertices, but the limit is 2**31 - 1: give larger ids in a table")
        self.order, self.columns = np.arange(n), columns

    def id_columns(self, read_as: str) -> list[Any]:
        return [self.order]

    def read_parts(self, path: str, read_as: str) -> tuple[Array, Array]:
        if path.endswith(".npy"):
            return self.order, np.load(path).astype(np.int64)
        return self.order, np.loadtxt(path, np.int64, delimiter="\t", skiprows=1, usecols=1, ndmin=1)


class Table(Graph):
    columns: Columns

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    def id_columns(self, read_as: str) -> list[Any]:
        quoted = r'("(?:[^"\\]|\\["\\])*")'
        chosen = re.search(f"ids in columns {quoted} and {quoted}", read_as)
        names = [json.loads(name) for name in chosen.groups()] if chosen else []
        return [self.columns[name] for name in names if name in self.columns]


class Network(Graph):
    """A NetworkX graph. Its nodes go by their text, so that messages and other tables can name them."""

    order: Array

    def __init__(self, graph: Any, weight: str | None) -> None:
        self.order, self.undirected = _tables.array_of(list(graph)), not graph.is_directed()
        self.labels: dict[Hashable, str] = {}
        taken = {""}
        for node in sorted(graph, key=lambda node: isinstance(node, str)):
            label = _tables.text(node).replace("\0", "")
            while label in taken:  # as with 1 and "1"
                label += "'"
            taken.add(label)
            self.labels[node] = label
        # An edge list keeps a vertex without edges as a self-loop.
        self.loops = [(node, node, None) for node, degree in graph.degree if degree == 0]
        edges = [*graph.edges(data=weight or "weight"), *self.loops]
        self.columns = {name: [self.labels[edge[end]] for edge in edges] for end, name in enumerate(ENDS)}
        if any(edge[2] is not None for edge in edges):
            self.columns["weight"] = [1 if edge[2] is None else edge[2] for edge in edges]
        elif weight is not None and graph.size():
            raise ValueError(f"no edge has the attribute {weight!r}: correct weights, or leave it out")

    def label(self, vertex: Hashable) -> str:
        return self.labels.get(vertex) or _tables.text(vertex)

    def restore(self, texts: Sequence[str], read_as: str, more: Sequence[Any] = ()) -> tuple[Array, Array]:
        nodes = self.order.tolist()
        places = {self.labels[node]: place for place, node in enumerate(nodes)}
        rank = [places.get(text, len(nodes)) for text in texts]
        others = iter(_tables.as_given([text for text in texts if text not in places], more).tolist())
        ids = [nodes[place] if place < len(nodes) else next(others) for place in rank]
        return _tables.array_of(ids), np.argsort(rank, kind="stable")

    def correct(self, counts: dict[str, Any]) -> None:
        counts["loops_dropped"] -= len(self.loops)


class Lists(NamedTuple):
    """Adjacency lists, as the arrays of a CSR matrix."""

    starts: Array
    neighbors: Array
    weights: Array | None


def graph_of(graph: Any, num_nodes: int | None, weights: Any) -> Graph:
    """Returns a graph that has either a path or the columns to write."""
    if _tables.is_from("networkx", graph, "Graph"):
        refuse("a NetworkX graph", num_nodes=num_nodes)
        if not isinstance(weights, str | None):
            raise TypeError("for a NetworkX graph, weights is the name of an attribute of the edges")
        return Network(graph, weights)
    if _tables.is_path(graph):
        refuse("a file", num_nodes=num_nodes, weights=weights)
        file = Graph()
        file.path = os.fsdecode(graph)
        return file
    if _tables.is_from("scipy.sparse", graph, "sparray", "spmatrix"):
        refuse("a matrix", num_nodes=num_nodes, weights=weights)
        return from_lists(lists_of(graph), graph.shape[1])
    if isinstance(graph, Lists):
        return from_lists(graph, len(graph.starts) - 1)
    if isinstance(weights, str):
        raise TypeError(f"weights must be an array: to name a table's column, give columns=(FROM, TO, {weights!r})")
    weighed = {} if weights is None else {"weight": weights}
    columns = _tables.columns_of(graph)
    if columns is None:
        source, target = ends_of(graph)
        if source.dtype.kind in "iu" and target.dtype.kind in "iu":
            return from_ends(source, target, num_nodes, weighed)
        columns = dict(zip(ENDS, (source, target), strict=True))
    if num_nodes is not None:
        raise ValueError("num_nodes needs an array of integers: in a table, list a vertex without edges as a self-loop")
    return Table(columns | weighed)


def refuse(kind: str, **keywords: object) -> None:
    for name, value in keywords.items():
        if value is not None:
            raise ValueError(f"{name} does not go with {kind}, which has its own: leave it out")


def lists_of(matrix: Any) -> Lists:
    if matrix.ndim != 2:
        raise ValueError(f"the matrix has the shape {matrix.shape}: a graph's matrix is square")
    rows = matrix.tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    data = rows.data[: rows.nnz]
    return Lists(rows.indptr, rows.indices[: rows.nnz], None if (data == 1).all() else data)


def from_lists(lists: Lists, width: int) -> Numbered:
    n = len(lists.starts) - 1
    columns = {"format": b"csr", "shape": (n, width), "indptr": lists.starts, "indices": narrowed(lists.neighbors)}
    return Numbered(n, columns if lists.weights is None else columns | {"data": lists.weights})


def is_column(row: Any) -> bool:
    """Tells (sources, targets) from a list of two edges."""
    return hasattr(row, "shape") or isinstance(row, list | range) and len(row) != 2


def ends_of(edges: Any) -> tuple[Array, Array]:
    if isinstance(edges, list | tuple):
        if len(edges) == 2 and all(map(is_column, edges)):
            return _tables.column_of(edges[0]), _tables.column_of(edges[1])
        if all(_tables.is_row(edge, 2) for edge in edges):
            return _tables.column_of([edge[0] for edge in edges]), _tables.column_of([edge[1] for edge in edges])
        raise ValueError("a list of edges must have two ids for each: give the weights as weights")
    array = np.asarray(edges)
    if array.ndim == 0:
        raise TypeError(f"a graph is a path, sparse matrix, edge array, table or NetworkX graph, not {type(edges)}")
    if array.ndim != 2 or 2 not in array.shape:
        raise ValueError(f"an edge array has the shape (2, m) or (m, 2), not {array.shape}: make a dense matrix sparse")
    if array.shape == (2, 2) and array[0, 1] != array[1, 0]:
        raise ValueError("the edges of a (2, 2) array may be its rows or its columns: give a list of pairs instead")
    source, target = array if len(array) == 2 else array.T
    return source, target


def from_ends(source: Array, target: Array, num_nodes: int | None, weighed: Columns) -> Numbered:
    if num_nodes is None:
        num_nodes = max(int(ends.max(initial=0)) for ends in (source, target)) + 1 if len(source) else 0
    n = operator.index(num_nodes)
    source, target = narrowed(source), narrowed(target)
    if not weighed and looks_symmetric_and_sorted(source, target, n):  # as PyG keeps it; lists need no shuffle
        return from_lists(Lists(source.searchsorted(np.arange(n + 1, dtype=source.dtype)), target, None), n)
    return Numbered(n, {"source": source, "target": target, "num_nodes": np.array(n)} | weighed)


def looks_symmetric_and_sorted(source: Array, target: Array, n: int) -> bool:
    """The symmetry is a guess, on which only the speed depends."""
    if not 0 < len(source) == len(target) or not 0 <= source[0] <= source[-1] < n <= np.iinfo(source.dtype).max:
        return False
    return bool((source[:-1] <= source[1:]).all() and source.sum() == target.sum())


def narrowed(vertices: Array) -> Array:
    """Halves the bytes to write. An array with a wrong vertex stays as it is, for kerf to name it."""
    if vertices.dtype.kind in "iu" and vertices.itemsize == 8 and 0 <= np.bitwise_or.reduce(vertices) < 2**31:
        return vertices.astype(np.int32)
    return vertices
