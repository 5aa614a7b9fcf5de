import re
import subprocess
import sys
from datetime import timedelta
from inspect import signature
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import kerf
from kerf._options import KEYWORDS

N = 120

WITHOUT_KEYWORD = {
    "output": "the result is returned",
    "to": "the result is returned",
    "by-vertex": "the result has both forms",
    "json": "the summary is always read",
    "dry-run": "it has no result",
    "help": "there are docstrings",
}


@pytest.mark.parametrize("command", KEYWORDS)
def test_keywords_mirror_flags(command):
    usage = subprocess.run(["kerf", command, "--help"], capture_output=True, text=True, check=True).stdout
    flags = set(re.findall(r"^ +--?([\w-]+)", usage.partition("OPTIONS:")[2], re.MULTILINE)) - set(WITHOUT_KEYWORD)
    flags = {"hadoop" if flag == "D" else flag.replace("-", "_") for flag in flags}
    keywords = set(KEYWORDS[command]) | {"k", "anchors"} & set(signature(getattr(kerf, command)).parameters)
    assert flags - keywords == set(), "add them to _options.py"
    assert keywords - flags == ({"report"} if command == "evaluate" else set())  # that runs kerf report


def test_an_unknown_keyword():
    with pytest.raises(TypeError, match="imbalanec"):
        kerf.partition([(0, 1)], 2, imbalanec=0.1)


def test_options_reach_kerf(edges):
    np.savetxt("-g $(x).txt", edges, "%d", ";", header="u;v", comments="")
    flags = "-k 3 --seed 7 --preset fast --imbalance 0.1 --shares 2,1,1 --balance vertices,edges -o parts.tsv"
    subprocess.run(["kerf", "partition", *flags.split(), "--", "-g $(x).txt"], check=True, capture_output=True)
    options = {"seed": 7, "preset": "fast", "imbalance": 0.1, "shares": np.array([2, 1, 1]), "connected": False}
    options |= {"balance": ["vertices", "edges"], "header": True, "memory": 1 << 28, "workers": None}
    result = kerf.partition("-g $(x).txt", np.int64(3), **options)
    assert np.c_[result.ids, result.parts].tolist() == np.loadtxt("parts.tsv", int, skiprows=1).tolist()


def test_the_volume_as_objective(network):
    result = kerf.partition(network, 4, objective="volume")
    parts = result.parts
    assert result.communication_volume == sum(len({*parts[list(network[v])]} - {parts[v]}) for v in network)


def test_each_weight_of_the_vertices_is_balanced(network):
    network = nx.relabel_nodes(network, str)
    loads = np.c_[np.ones(N), np.arange(N) < 40]
    columns = {"users": loads[:, 0], "train": loads[:, 1]}
    for keywords in (
        {"vertex_weights": loads},
        {"vertex_weights": columns},
        {"vertex_weights": dict(zip(network, loads, strict=True))},
        {"vertex_weights": pd.DataFrame(columns).rename_axis("id")[::-1], "balance": list(columns)},
        {"vertex_weights": pd.Series(loads[:, 1])[::-1], "balance": ["vertices", "weight"]},
    ):
        parts = kerf.partition(network, 4, **keywords).parts
        assert np.bincount(parts).max() <= 30 and np.bincount(parts, loads[:, 1]).max() <= 10


def test_pins_and_a_start(edges):
    pins = np.full(N, -1)
    pins[[1, 2, 119]] = 3, 0, 2
    first = kerf.partition(edges, 4, num_nodes=N, pinned=pins)
    assert first.parts[[1, 2, 119]].tolist() == [3, 0, 2]
    for initial in first, first.parts, dict(enumerate(first.parts)), pa.table({"id": first.ids, "part": first.parts}):
        again = kerf.partition(edges, 4, num_nodes=N, initial=initial, move_cost=100)
        assert again.parts.tolist() == first.parts.tolist() and again.moves["moved"] == 0


def test_evaluate(network, edges):
    parts = np.arange(N) % 3
    cut = (parts[edges[:, 0]] != parts[edges[:, 1]]).sum()
    for given in parts, parts.tolist(), {v: "abc"[v % 3] for v in network}:
        result = kerf.evaluate(network, given)
        assert (result.cut, result.part_sizes) == (cut, [40, 40, 40])
    frame = pd.DataFrame(edges)
    result = kerf.partition(frame, 3)
    with pytest.warns(kerf.KerfWarning, match="in order of id"):
        assert kerf.evaluate(frame, result.parts).cut == result.cut


def test_align(network, edges):
    large = nx.relabel_nodes(network, lambda v: 2**60 + v)
    rows = [(v, 2**60 + (7 * v) % N) for v in range(0, N, 6)]
    graphs, keywords = [edges, large], {"num_nodes": [N, None]}
    gaps = pd.DataFrame({"a": [1, *dict(rows)], "b": pd.array([None, *dict(rows).values()], "Int64")})
    for anchors in [*rows, (1, None)], dict(rows), gaps, pa.table(gaps):
        result = kerf.align(graphs, anchors, 4, **keywords)
        assert result.ids[1].tolist() == list(large) and result.anchors["together"] == len(rows)
        assert all(result.parts[0][u] == result.parts[1][v - 2**60] for u, v in rows)
    measured = kerf.evaluate(graphs, result.parts, anchors=rows, **keywords)
    assert [one["cut"] for one in measured.networks] == [one.cut for one in result.networks]
    again = kerf.align(graphs, rows, 4, initial=result, move_cost=100, **keywords)
    assert np.array_equal(again.parts, result.parts)
    datum = np.arange(N) % 4
    assert kerf.align(graphs, rows, 4, datum_parts=datum, **keywords).parts[0].tolist() == datum.tolist()


def test_cascade(network, edges):
    result = kerf.cascade(network, 4, probability=0.1, sources=(1, 3), samples=200)
    assert result.graph["edges"] == len(edges) and result.workload["max_sources"] == 3 and len(result.parts) == N
    both_ways = nx.to_scipy_sparse_array(network) / 10
    hashed, found = (kerf.evaluate(both_ways, parts, messages=True) for parts in (np.arange(N) % 4, result))
    assert found.messages["mean"] < hashed.messages["mean"] / 2
    with pytest.raises(ValueError, match="above 1"):
        kerf.cascade(both_ways * 20, 4)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_log_of_re_shares(zone):
    times = pd.to_datetime(["2024-06-01 10:00", "2024-06-01 11:00", "2024-06-01 15:00"]).tz_localize(zone)
    log = pd.DataFrame({"user": [0, 1, 2], "item": "story", "time": times})
    for hours, messages in (2, 1), (5, 2):
        result = kerf.evaluate([(0, 1), (1, 2)], [0, 1, 0], messages=True, log=log, window=timedelta(hours=hours))
        assert result.messages["mean"] == messages


def test_assign():
    friends = nx.Graph([("fay", "eve"), ("eve", "dan"), *nx.complete_graph(["dan", "cat", "bob", "ann"]).edges])
    users = pd.DataFrame(
        {"id": ["gus", "ann", "bob", "cat", "dan", "eve", "fay"], "x": [13, 0, 1, 2, 6, 9, 10], "y": 0}
    )
    events = pd.DataFrame({"id": [7, 2**60], "x": [0, 10], "y": 0, "max": [np.nan, 5]})
    result = kerf.assign(friends, users=users, classes=events)
    assert result.ids.tolist() == [*friends, "gus"]
    assert result.parts.tolist() == [2**60, 2**60, 7, 7, 7, 7, 2**60]
    tight = {"users": users, "classes": events.assign(id=["007", "8"], max=3)}
    result = kerf.assign(friends, initial=None, **tight)
    assert result.parts.tolist() == ["8", "8", None, "007", "007", "007", "8"]
    assert kerf.evaluate(friends, result, **tight).objective == result.objective
    assert kerf.assign(friends, initial=result, **tight).objective == result.objective


def test_communities():
    papers = nx.compose(nx.complete_graph([(0, 0), "ana", "bo", "cy"]), nx.complete_graph([(0, 0), "dee", "eli"]))
    papers.add_node("lone")
    truth = [{(0, 0), "ana", "bo", "cy"}, {(0, 0), "dee", "eli"}, {"lone"}]
    result = kerf.communities(papers, explain=[(0, 0)], known=truth[1:2])
    assert list(map(set, result.communities)) == truth and result.ids.tolist() == list(papers)
    assert [parts.tolist() for parts in result.parts] == [[0, 1], [0], [0], [0], [1], [1], [2]]
    assert len(result.explained[0]["groups"]) == 2
    assert kerf.evaluate(papers, result, truth=truth).f1 == 1
    assert kerf.evaluate(papers, result).coverage == kerf.evaluate(papers, truth, communities=True).coverage == 1


def test_the_manual():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = re.findall(r"(?<!-->\n)^```python\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert examples
    subprocess.run([sys.executable, "-W", "error", "-c", "\n".join(examples)], check=True)
