import tempfile

import networkx as nx
import numpy as np
import pytest


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Runs each test in a folder of its own, and fails it if temporary files are left."""
    folder = tmp_path / "tmp $(x) 'é'"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.chdir(tmp_path)
    yield folder
    assert list(folder.iterdir()) == []


@pytest.fixture
def network():
    """Four loose communities on 120 nodes, of which 0, 50 and 119 have no edges."""
    graph = nx.planted_partition_graph(4, 30, 0.3, 0.02, seed=1)
    graph.remove_edges_from(list(graph.edges([0, 50, 119])))
    return graph


@pytest.fixture
def edges(network):
    return np.array(network.edges)


@pytest.fixture
def weights(edges):
    return np.random.default_rng(1).integers(1, 9, len(edges))
