"""A function for each command."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _tables
from ._call import temporary_folder
from ._options import (
    AlignOptions,
    AssignOptions,
    CascadeOptions,
    CommunitiesOptions,
    CoverLike,
    EvaluateOptions,
    GraphLike,
    PartitionOptions,
    PerVertex,
    TableLike,
)
from ._request import Request
from ._results import Alignment, Communities, Partition, Result


def partition(
    graph: GraphLike,
    k: int,
    *,
    num_nodes: int | None = None,
    weights: ArrayLike | None = None,
    **options: Unpack[PartitionOptions],
) -> Partition:
    """Divides a graph into k balanced parts with few edges between them.

    Args:
        graph: A path, SciPy sparse matrix, edge array, table of edges or NetworkX graph.
        k: The number of parts.
        num_nodes: For an edge array, the number of vertices. By default it is the largest plus one.
        weights: A weight for each edge of an array or table, or the name of NetworkX's attribute.
        **options: The flags of `kerf partition`, such as imbalance, preset, seed, objective, shares and balance.
            vertex_weights, pinned and initial take an array in the order of the vertices, a dict or Series by id,
            an earlier result, a table or a path. Each column of an array of vertex_weights is balanced on its own.
            In an array of parts, -1 stands for none.

    Returns:
        `parts` and `ids` in the order of the vertices, with `cut`, `balance` and the rest of the summary.

    Raises:
        ValueError: The input or an option is wrong.
    """
    return run_for_parts("partition", graph, k, num_nodes, weights, options)


def cascade(
    graph: GraphLike,
    k: int,
    *,
    num_nodes: int | None = None,
    weights: ArrayLike | None = None,
    **options: Unpack[CascadeOptions],
) -> Partition:
    """Partitions so that re-shares send few `messages` between the parts.

    An edge's weight is the probability that content passes from its source to its target. The arguments are
    as for `partition`, with the flags of `kerf cascade`. `log` is a table or a path.
    """
    return run_for_parts("cascade", graph, k, num_nodes, weights, options)


def run_for_parts(
    command: str, given: GraphLike, k: int, num_nodes: int | None, weights: Any, options: Mapping[str, Any]
) -> Partition:
    with temporary_folder() as folder:
        request = Request(folder, command, options)
        graph = request.add_graph(given, num_nodes, weights)
        output = folder.path(graph.result_name)
        summary, report = request.run(k=k, output=output)
        return Partition(summary, report, *graph.read_parts(output, summary["graph"]["read_as"]))


def align(
    graphs: Sequence[GraphLike],
    anchors: TableLike,
    k: int,
    *,
    num_nodes: Sequence[int | None] | None = None,
    weights: Sequence[ArrayLike | None] | str | None = None,
    **options: Unpack[AlignOptions],
) -> Alignment:
    """Partitions several networks so that a user's accounts share a part.

    Args:
        graphs: A list of graphs, each as for `partition`.
        anchors: A table, path or list of rows. A row has a user's id in each graph, or None.
        k: The number of parts.
        num_nodes, weights: A list with the value for each graph.
        **options: The flags of `kerf align`. `initial` is an earlier result, or a list with each graph's parts.
    """
    with temporary_folder() as folder:
        request, output = Request(folder, "align", options), folder.path("result")
        request.add_graphs(graphs, num_nodes, weights)
        request.options["anchors"] = anchors
        summary, report = request.run(k=k, output=output)
        networks = []
        for i, (graph, network) in enumerate(zip(request.graphs, summary["networks"], strict=True)):
            ids, parts = graph.read_parts(os.path.join(output, f"{i + 1}.tsv"), network["graph"]["read_as"])
            networks.append(Partition(network, None, ids, parts))
        return Alignment(summary, report, networks)


def assign(
    graph: GraphLike,
    *,
    num_nodes: int | None = None,
    weights: ArrayLike | None = None,
    **options: Unpack[AssignOptions],
) -> Partition:
    """Gives each user a class, such as an event, that is near and that friends get too.

    The arguments are as for `partition`, with the flags of `kerf assign`. `users`, `classes` and `costs` are tables
    or paths. The result's `ids` are the users, and its `parts` the ids of their classes, or None.
    """
    with temporary_folder() as folder:
        request, output = Request(folder, "assign", options), folder.path("result")
        friends = request.add_graph(graph, num_nodes, weights)
        summary, report = request.run(output=output)
        users, classes = _tables.read(output)
        ids, rows = friends.restore(users, summary["graph"]["read_as"], id_columns(request, "users", "user"))
        parts = _tables.as_given(classes, id_columns(request, "classes", "class"))
        return Partition(summary, report, ids[rows], parts[rows])


def id_columns(request: Request, table: str, noun: str) -> list[Any]:
    """Returns the columns that have the ids of users or of classes, if they are in memory."""
    own, costs = request.tables.get(table, {}), request.tables.get("costs", {})
    named = [own[name] for name in own if name.lower() in ("id", noun)] or list(own.values())[:1]
    return named + [costs[name] for name in costs if name.lower() == noun]


def communities(
    graph: GraphLike,
    *,
    num_nodes: int | None = None,
    weights: ArrayLike | None = None,
    **options: Unpack[CommunitiesOptions],
) -> Communities:
    """Finds communities that may overlap.

    The arguments are as for `partition`, with the flags of `kerf communities`. `known` is a list with the ids of
    each community, an earlier result, a table of id and community, or a path.
    """
    with temporary_folder() as folder:
        request, output = Request(folder, "communities", options), folder.path("result")
        network = request.add_graph(graph, num_nodes, weights)
        summary, report = request.run(output=output, by_vertex=True)
        members, labels = _tables.read(output)
        ids, rows = network.restore(members, summary["graph"]["read_as"])
        return Communities(summary, report, ids[rows], np.array(labels, np.int64)[rows])


def evaluate(
    graph: GraphLike,
    parts: PerVertex | CoverLike,
    k: int | None = None,
    *,
    num_nodes: int | Sequence[int | None] | None = None,
    weights: Any = None,
    **options: Unpack[EvaluateOptions],
) -> Result:
    """Measures the cut, balance and communication volume of any partition.

    `parts` is an array in the order of the vertices, a dict or Series by id, a result, a table or a path.
    The other arguments are as for `partition`, with the flags of `kerf evaluate`. These choose another measure:

    - `anchors`: an alignment. `graph` is then a list, and `parts` a result of `align` or a list.
    - `users` or `costs`: an assignment.
    - `communities` or `truth`: communities. `parts` and `truth` are then like `known` in `communities`.
    - `messages`: the messages that a cascade sends.
    """
    with temporary_folder() as folder:
        request = Request(folder, "evaluate", options)
        if "anchors" in request.options:
            request.add_graphs(graph, num_nodes, weights)
            return Result(*request.run(request.per_network("parts", parts), k=k))
        if isinstance(parts, Communities) or "truth" in request.options:
            request.options["communities"] = True
        measured = request.add_graph(graph, num_nodes, weights)  # type: ignore[arg-type]
        if request.options.get("communities"):
            path = request.cover("parts", parts)
        else:
            path = request.per_vertex("parts", parts, measured)
        return Result(*request.run(path, k=k))
