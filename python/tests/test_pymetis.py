import inspect

import networkx as nx
import numpy as np
import pymetis
import pytest

import kerf


@pytest.fixture
def matrix(network, weights):
    nx.set_edge_attributes(network, dict(zip(network.edges, weights, strict=True)), "weight")
    return nx.to_scipy_sparse_array(network)


def test_the_arguments_are_those_of_pymetis():
    ours, theirs = (inspect.signature(module.part_graph).parameters for module in (kerf.pymetis, pymetis))
    for name, parameter in theirs.items():
        assert (ours[name].kind, ours[name].default) == (parameter.kind, parameter.default)
    assert list(ours)[:4] == list(theirs)[:4]
    assert kerf.pymetis.GraphPartition._fields == pymetis.GraphPartition._fields
    assert set(kerf.pymetis.Options.__slots__) == {name.lower() for name in dir(pymetis.OptionKey) if name.isupper()}


@pytest.mark.parametrize("module", [pymetis, kerf.pymetis])
def test_both_keep_the_same_promises(module, matrix, edges, weights):
    loads, shares = 1 + np.arange(120) % 3, [0.5, 0.25, 0.25]
    cut, parts = module.part_graph(
        3,
        module.CSRAdjacency(matrix.indptr, matrix.indices),
        eweights=matrix.data,
        vweights=loads,
        tpwgts=shares,
        options=module.Options(seed=3, ufactor=50),
    )
    parts = np.array(parts)
    assert cut == weights[parts[edges[:, 0]] != parts[edges[:, 1]]].sum() and type(cut) is int
    assert (np.bincount(parts, loads) <= 1.05 * loads.sum() * np.array(shares)).all()
    assert list(module.part_graph(1, [[1], [0], []]).vertex_part) == [0, 0, 0]


def test_every_form_of_adjacency(network, matrix):
    lists = [np.array(list(network[v])) for v in network]
    want = kerf.pymetis.part_graph(4, lists)
    assert want.edge_cuts <= 1.05 * pymetis.part_graph(4, lists).edge_cuts
    assert kerf.pymetis.part_graph(4, nx.to_dict_of_lists(network)) == want
    assert kerf.pymetis.part_graph(4, pymetis.CSRAdjacency(matrix.indptr, matrix.indices)) == want
    assert kerf.pymetis.part_graph(4, xadj=matrix.indptr.tolist(), adjncy=matrix.indices.tolist()) == want


def test_the_options_of_pymetis_take_effect():
    lists = nx.to_dict_of_lists(nx.lollipop_graph(12, 8))
    assert kerf.pymetis.part_graph(2, lists, options=pymetis.Options(ufactor=200)).edge_cuts == 1
    assert kerf.pymetis.part_graph(2, lists, options=pymetis.Options()).edge_cuts > 1
    with pytest.warns(kerf.KerfWarning, match="piece"):
        kerf.pymetis.part_graph(2, nx.to_dict_of_lists(nx.star_graph(9)), options=pymetis.Options(contig=1))


def test_the_volume_is_returned_if_it_is_the_objective(network):
    volume, parts = kerf.pymetis.part_graph(4, network.adj, options=pymetis.Options(objtype=pymetis.ObjType.VOL))
    assert volume == sum(len({parts[u] for u in network[v]} - {parts[v]}) for v in network)


@pytest.mark.parametrize(
    "keywords",
    [
        {"recursive": True},
        {"vsize": [1, 1]},
        {"options": pymetis.Options(ncuts=3)},
        {"options": pymetis.Options(ctype=0)},
        {"options": pymetis.Options(objtype=2)},
        {"options": kerf.pymetis.Options(numbering=1)},
        {"vweights": [1, 1, 1]},
        {"eweights": [1]},
        {"tpwgts": [1]},
    ],
)
def test_what_kerf_lacks_or_is_wrong_is_an_error(keywords):
    with pytest.raises(ValueError):
        kerf.pymetis.part_graph(2, [[1], [0]], **keywords)
