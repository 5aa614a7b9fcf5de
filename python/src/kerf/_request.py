"""Turns a function's arguments into files and a command line."""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _graphs, _options, _tables
from ._call import Folder
from ._results import Alignment, Communities, Partition
from ._tables import Columns

# Below this size a graph's report costs too little to leave out.
SMALL_FILE = 4 << 20


class Request:
    """One run of a command."""

    def __init__(self, folder: Folder, command: str, options: Mapping[str, Any]) -> None:
        for keyword in options:
            if keyword not in _options.KEYWORDS[command]:
                raise TypeError(f"{command}() got an unexpected keyword argument {keyword!r}")
        self.folder, self.command = folder, command
        self.options: dict[str, Any] = {"quiet": True}
        self.options |= {keyword: value for keyword, value in options.items() if value is not None}
        self.graphs: list[_graphs.Graph] = []
        self.tables: dict[str, Columns] = {}

    def add_graph(self, given: Any, num_nodes: int | None, weights: Any, name: str = "graph") -> _graphs.Graph:
        if weights is not None and "columns" in self.options:
            raise ValueError("weights does not go with columns: add them to the table, and name that column third")
        graph = _graphs.graph_of(given, num_nodes, weights)
        if graph.columns is not None:
            graph.path = self.folder.write(name, graph.columns)
        if graph.undirected and self.options.get("directed"):
            raise ValueError("directed needs arcs, but the NetworkX graph is undirected: give its to_directed()")
        if graph.undirected and (self.command == "cascade" or self.options.get("messages")):
            self.options["undirected"] = True
        self.graphs.append(graph)
        return graph

    def add_graphs(self, graphs: Sequence[Any], num_nodes: Any, weights: Any) -> None:
        if not isinstance(graphs, list | tuple):
            raise TypeError("with anchors, give a list of graphs")
        each = [for_each(graphs, "num_nodes", num_nodes), for_each(graphs, "weights", weights)]
        for i, (graph, count, weighing) in enumerate(zip(graphs, *each, strict=True)):
            self.add_graph(graph, count, weighing, f"graph{i + 1}")

    def table(self, name: str, table: Any) -> str:
        if _tables.is_path(table):
            return os.fsdecode(table)
        columns = _tables.columns_of(table)
        if columns is None:
            raise TypeError(f"{name} must be a path, a pandas or Arrow table, or a dict of columns")
        self.tables[name] = columns
        return self.folder.write(name, columns)

    def anchors(self, anchors: Any) -> str:
        if _tables.is_path(anchors) or _tables.columns_of(anchors) is not None:
            return self.table("anchors", anchors)
        rows = list(anchors.items()) if isinstance(anchors, Mapping) else list(anchors)
        if not all(_tables.is_row(row, len(self.graphs)) for row in rows):
            raise ValueError("each row of anchors needs an id or None for each graph")
        columns = {f"graph{i + 1}": [graph.label(row[i]) for row in rows] for i, graph in enumerate(self.graphs)}
        return self.folder.write("anchors", columns)

    def per_vertex(self, name: str, values: Any, graph: _graphs.Graph) -> str:
        """Writes a part or weights for each vertex. In an array of parts, -1 stands for none."""
        weighs = name == "vertex_weights"
        columns = None if _tables.is_path(values) else _tables.columns_of(values)
        if weighs and isinstance(values, Mapping) and columns is not None and "id" not in columns:
            if graph.order is not None and all(len(column) == len(graph.order) for column in columns.values()):
                return self.weights(self.vertices(name, graph, columns), columns)
            columns = None  # its keys are ids, with several weights for each
        if _tables.is_path(values) or columns is not None:
            return self.table(name, values)
        ids: Any = None
        if isinstance(values, Partition):
            ids, values = values.ids.tolist(), values.parts
        elif isinstance(values, Mapping):
            ids, values = list(values.keys()), list(values.values())
        elif _tables.is_from("pandas", values, "Series"):
            ids = values.index.tolist()
        if weighs and np.ndim(values) == 2:
            columns = {f"weight_{i}": column for i, column in enumerate(np.transpose(values))}
        elif (array := _tables.column_of(values)).ndim == 1:
            columns = {"weight" if weighs else "part": array}
        else:
            raise ValueError(f"{name} needs a value for each vertex, but has the shape {array.shape}")
        if ids is not None:
            ids = _tables.array_of([graph.label(vertex) for vertex in ids])
        elif graph.order is None and not weighs and name != "pinned":
            return self.folder.write(name, columns)  # kerf takes them in its own order, as a result has them
        else:
            ids = self.vertices(name, graph, columns)
        if weighs:
            return self.weights(ids, columns)
        parts = columns["part"]
        listed = parts != -1 if name in ("pinned", "initial") and self.command != "assign" else slice(None)
        return self.folder.write(name, {"id": ids[listed], "part": parts[listed]})

    def vertices(self, name: str, graph: _graphs.Graph, columns: Columns) -> _tables.Array:
        if graph.order is None:
            raise ValueError(f"{name} has no ids, and a file or table has no order of vertices: give a dict by id")
        for values in columns.values():
            if len(values) != len(graph.order):
                raise ValueError(f"{name} has {len(values)} values, but the graph has {len(graph.order)} vertices")
        if isinstance(graph, _graphs.Numbered):
            return graph.order
        return _tables.array_of([graph.label(vertex) for vertex in graph.order.tolist()])

    def weights(self, ids: _tables.Array, columns: Columns) -> str:
        self.options.setdefault("balance", list(columns))
        return self.folder.write("vertex_weights", {"id": ids} | columns)

    def per_network(self, name: str, values: Any) -> str:
        """Writes a folder like that of kerf align."""
        if _tables.is_path(values):
            return os.fsdecode(values)
        os.mkdir(self.folder.path(name + "s"))
        networks = values.networks if isinstance(values, Alignment) else for_each(self.graphs, name, values)
        for i, (parts, graph) in enumerate(zip(networks, self.graphs, strict=True)):
            if _tables.is_path(parts):
                raise ValueError(f"{name} must be one folder, or parts in memory for each graph")
            # kerf looks for this name, and tells the format by the content.
            os.rename(self.per_vertex(name, parts, graph), self.folder.path(os.path.join(name + "s", f"{i + 1}.tsv")))
        return self.folder.path(name + "s")

    def cover(self, name: str, cover: Any) -> str:
        if _tables.is_path(cover) or _tables.columns_of(cover) is not None:
            return self.table(name, cover)
        groups = cover.communities if isinstance(cover, Communities) else cover
        rows = [(self.graphs[0].label(vertex), number) for number, group in enumerate(groups) for vertex in group]
        return self.folder.write(name, {"id": [row[0] for row in rows], "community": [row[1] for row in rows]})

    def write_inputs(self) -> None:
        """Replaces each keyword's data by a path."""
        graph = self.graphs[0]
        for name, value in list(self.options.items()):
            if name == "initial" and self.command == "align":
                self.options[name] = self.per_network(name, value)
            elif name in ("vertex_weights", "pinned", "initial", "datum_parts"):
                self.options[name] = self.per_vertex(name, value, graph)
            elif name in ("users", "classes", "costs", "log"):
                self.options[name] = self.table(name, value)
            elif name in ("known", "truth"):
                self.options[name] = self.cover(name, value)
            elif name == "anchors":
                self.options[name] = self.anchors(value)
            elif name == "explain":
                self.options[name] = [graph.label(v) for v in ([value] if np.isscalar(value) else value)]

    def report_path(self) -> str | None:
        small = all(os.path.isfile(graph.path) and os.path.getsize(graph.path) < SMALL_FILE for graph in self.graphs)
        report = self.options.pop("report", small or "IPython" in sys.modules)
        return os.fsdecode(report) if _tables.is_path(report) else self.folder.path("report.html") if report else None

    def run(self, *files: str, **more: Any) -> tuple[dict[str, Any], str | None]:
        """Returns the summary and the report."""
        self.write_inputs()
        command, report = self.command, self.report_path()
        if command == "evaluate" and report is not None:  # kerf report is kerf evaluate with a page
            command, more["output"] = "report", report
        else:
            more["report"] = report
        options = self.options | more | {"json": True}
        flags = [flag for name, value in options.items() if value is not None for flag in _options.flags(name, value)]
        summary = self.folder.run([command, *flags, "--", *(graph.path for graph in self.graphs), *files])
        for graph, network in zip(self.graphs, summary.get("networks", [summary]), strict=True):
            graph.correct(network["graph"])
        return summary, self.folder.read_page(report) if report else None


def for_each(graphs: Sequence[Any], name: str, values: Any) -> Sequence[Any]:
    if values is None or isinstance(values, str):
        return [values] * len(graphs)
    if not isinstance(values, list | tuple) or len(values) != len(graphs):
        raise ValueError(f"{name} must be a list with an entry for each of the {len(graphs)} graphs")
    return values
