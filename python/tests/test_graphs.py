"""Each kind of graph gives parts whose cut, counted again, is the one reported."""

import pickle
import uuid
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp

import kerf

N = 120


def cut_of(result, edges, weights=None):
    part = dict(zip(result.ids.tolist(), result.parts.tolist(), strict=True))
    weights = [1] * len(edges) if weights is None else weights
    return sum(weight for (u, v), weight in zip(edges, weights, strict=True) if part[u] != part[v])


def upper(edges, weights):
    return sp.coo_array((weights, edges.T), shape=(N, N))


def symmetric(edges, weights):
    return upper(edges, weights) + upper(edges, weights).T


def test_every_numbered_form_gives_the_parts_of_the_metis_file(network, edges):
    lines = [" ".join(str(u + 1) for u in network[v]) for v in range(N)]
    Path("g.graph").write_text("\n".join([f"{N} {len(edges)}", *lines, ""]))
    want = kerf.partition(Path("g.graph"), 4)
    assert want.ids.tolist() == list(range(1, N + 1)) and want.cut == cut_of(want, edges + 1)
    ones = np.ones(len(edges))
    arrays = [edges, edges.T, edges.T.copy(), edges.astype(">u2"), tuple(edges.T), edges.tolist(), edges.T.tolist()]
    arrays.append(np.array(symmetric(edges, ones).nonzero()))
    matrices = [symmetric(edges, ones).asformat(form) for form in ("csr", "csc", "coo", "lil")]
    matrices += [upper(edges, ones), sp.csr_matrix(symmetric(edges, ones), dtype=bool)]
    results = [kerf.partition(array, 4, num_nodes=N) for array in arrays]
    for got in results + [kerf.partition(graph, 4) for graph in (*matrices, network)]:
        assert got.ids.tolist() == list(range(N)) and got.parts.tolist() == want.parts.tolist()
        assert (got.cut, got.graph["edges"], got.graph["loops_dropped"]) == (want.cut, len(edges), 0)


@pytest.mark.parametrize("dtype", [np.int8, np.uint64, np.float16, np.float32, float])
def test_a_weight_counts_once(edges, weights, dtype):
    weights = weights.astype(dtype) / 4 if np.dtype(dtype).kind == "f" else weights.astype(dtype)
    network = nx.Graph((u, v, {"w": w}) for (u, v), w in zip(edges.tolist(), weights, strict=True))
    results = [kerf.partition(edges, 4, weights=weights), kerf.partition(network, 4, weights="w")]
    if dtype is not np.float16:
        results.append(kerf.partition(symmetric(edges, weights), 4))
        with pytest.warns(kerf.KerfWarning, match="not symmetric"):
            results.append(kerf.partition(upper(edges, weights), 4))
    for result in results:
        assert result.cut == cut_of(result, edges, weights.tolist()) > 0


def test_repeated_entries_of_a_matrix_add_and_it_is_not_changed():
    matrix = sp.csr_array(([1, 1, 1, 1], [1, 1, 0, 0], [0, 2, 4]))
    assert kerf.partition(matrix, 2).cut == 2 and matrix.nnz == 4


def test_a_sorted_array_that_only_looks_symmetric():
    cycle = np.array([np.arange(8), (np.arange(8) + 1) % 8])
    result = kerf.partition(cycle, 2)
    assert (result.graph["edges"], result.cut) == (8, 2)


def test_a_graph_without_edges():
    for graph, n in ([], 4), (np.empty((2, 0), int), 4), (sp.csr_array((4, 4)), None), (nx.empty_graph(4), None):
        assert np.bincount(kerf.partition(graph, 2, num_nodes=n).parts).tolist() == [2, 2]


NAMES = {
    "int64": lambda v: 2**62 + v if v % 2 else -v,
    "uint64": lambda v: 2**64 - 1 - v,
    "digits": str,
    "zeros": lambda v: f"{v:04}",
    "text": lambda v: [" é\t", '"a\n', "#", "'=", "\U0001f600\r", "nan"][v % 6] + str(v // 6 or ""),
}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("make", [pd.DataFrame, pa.Table.from_pandas, lambda frame: frame.to_dict("list")])
def test_ids_of_a_table_come_back_as_given(edges, weights, name, make):
    pairs = [(NAMES[name](u), NAMES[name](v)) for u, v in edges.tolist()]
    frame = pd.DataFrame(pairs, columns=["from", "to"]).assign(label="x", weight=weights)
    result = kerf.partition(make(frame), 4)
    assert set(result.ids.tolist()) == {end for pair in pairs for end in pair}
    assert result.cut == cut_of(result, pairs, weights) == kerf.evaluate(make(frame), result).cut


def test_columns_of_a_frame(edges, weights):
    frame = pd.DataFrame({"x": weights, "a": edges[:, 0], "b": edges[:, 1]}).sample(frac=1, random_state=1)
    for table in frame, frame.set_index(["a", "b"]), frame.astype({"a": "Int64", "b": "category"}):
        result = kerf.partition(table, 4, columns=("a", "b", "x"))
        assert result.ids.dtype == np.int64 and result.cut == cut_of(result, edges, weights)


@pytest.mark.parametrize("name", [*NAMES.values(), lambda v: (v, "x"), lambda v: uuid.UUID(int=v), lambda v: 2**70 + v])
def test_nodes_of_networkx_come_back_in_their_order(network, name):
    network = nx.relabel_nodes(network, name)
    result = kerf.partition(network, 4, pinned={name(3): 2, name(0): 1})
    assert result.ids.tolist() == list(network) and result.parts[[3, 0]].tolist() == [2, 1]
    assert result.cut == cut_of(result, network.edges)


@pytest.mark.filterwarnings("ignore:.*most ids")
def test_nodes_with_the_same_text_stay_apart():
    network = nx.path_graph(["1", 1, "", "1'"])
    result = kerf.partition(network, 2, pinned={1: 1})
    assert result.ids.tolist() == list(network) and result.parts.tolist() == [1, 1, 0, 0]


def test_files_that_numpy_and_scipy_write(edges, weights):
    np.save("rows.npy", np.c_[edges, weights])
    np.save("columns.npy", np.c_[edges, weights].T)
    np.savez_compressed("pyg.npz", x=np.ones((N, 8)), edge_index=edges.T, edge_weight=weights, num_nodes=N)
    np.savez("text.npz", source=edges[:, 0].astype(">U5"), target=edges[:, 1].astype("S"), weight=weights)
    sp.save_npz("csr.npz", symmetric(edges, weights).tocsr())
    sp.save_npz("csc.npz", symmetric(edges, weights).tocsc(), compressed=False)
    for path in "rows.npy", "columns.npy", "text.npz", "pyg.npz", "csr.npz", "csc.npz":
        result = kerf.partition(path, 4)
        assert result.cut == cut_of(result, edges, weights)
        assert len(result.ids) == (N if path in ("pyg.npz", "csr.npz", "csc.npz") else N - 3)


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        ("absent.txt", {}, "absent.txt"),
        ([(0, 1), (1, 5)], {"num_nodes": 3}, "^graph: row 2: there is no vertex 5"),
        ([(0, 1), (-1, 2)], {}, "no vertex -1"),
        ([(0, 2**40)], {}, "larger ids in a table"),
        ([(0, 1), (1, 2)], {"weights": [1, -1]}, "row 2.*not a weight"),
        ([(0, 1), (1, 2)], {"weights": np.array([1, np.nan])}, "row 2.*NaN"),
        ([(0, 1), (1, 2)], {"weights": [1]}, "has 2 values.*has 1"),
        ([(0, 1, 2), (1, 2, 3)], {}, "two ids"),
        (pd.DataFrame({"a": [0], "b": [1]}), {"weights": [2], "columns": ("a", "b")}, "name that column"),
        ([], {}, "0 vertices"),
        (np.ones((3, 2)), {}, "floating-point"),
        (np.ones((5, 5), int), {}, "shape"),
        (np.array([[0, 1], [2, 3]]), {}, "rows or its columns"),
        (sp.eye_array(3, 4), {}, "square"),
        (-sp.eye_array(3), {}, "not a weight"),
        (sp.eye_array(3), {"num_nodes": 3}, "num_nodes"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), {}, "row 2.*null"),
        (nx.path_graph(3), {"weights": "wieght"}, "wieght"),
        ([(0, 1), (1, 2)], {"vertex_weights": [1, 2]}, "2 values.*3 vertices"),
        ([("a", "b")], {"vertex_weights": [1, 2]}, "dict by id"),
        ([(0, 1)], {"preset": "--help"}, "preset"),
    ],
)
def test_wrong_input(graph, keywords, message):
    with pytest.raises(ValueError, match=message):
        kerf.partition(graph, 2, **keywords)


def test_a_result_shows_its_report_and_can_be_pickled(network, temporary):
    result = pickle.loads(pickle.dumps(kerf.partition(network, 4)))
    assert "&lt;svg" in result._repr_html_() and temporary.parent.name not in result.report
    assert f"cut={result.cut}" in repr(result) and "balance" in dir(result) and not hasattr(result, "nothing")
    assert "part_sizes" in kerf.partition(network, 4, report=False)._repr_html_()
    assert kerf.evaluate(network, result, report="page.html").report == Path("page.html").read_text()
