"""Runs PyG's own ClusterLoader over kerf's clusters. It needs kerf, torch and torch-geometric."""

import tempfile

import torch
import torch_geometric
from torch_geometric.data import Data
from torch_geometric.loader import ClusterLoader
from torch_geometric.utils import stochastic_blockmodel_graph

import kerf

PARTS, SIZE, LONE = 8, 100, 8


def check(data, **keywords):
    clusters = kerf.pyg.ClusterData(data, PARTS, log=False, **keywords)
    batches = list(ClusterLoader(clusters, batch_size=1, shuffle=True, num_workers=2))
    nodes = torch.cat([batch.x for batch in batches])
    assert len(batches) == PARTS and nodes.sort().values.equal(data.x), "each node is in one batch"
    assert max(batch.num_nodes for batch in batches) <= 1.03 * data.num_nodes / PARTS
    kept = [tuple(edge) for batch in batches for edge in batch.x[batch.edge_index].T.tolist()]
    assert set(kept) <= set(map(tuple, data.edge_index.T.tolist())), "each edge of a batch is one of the graph"
    source, target = data.edge_index // SIZE
    assert len(kept) >= (source == target).sum(), "the clusters are as good as the planted blocks"
    assert len(list(ClusterLoader(clusters, batch_size=2))) == PARTS // 2
    print(f"{len(batches)} batches keep {len(kept)} of {data.num_edges} edges, with {keywords}")


def main():
    print("torch", torch.__version__, "PyG", torch_geometric.__version__, end=" ")
    print("pyg-lib", torch_geometric.typing.WITH_PYG_LIB, "torch-sparse", torch_geometric.typing.WITH_TORCH_SPARSE)
    torch.manual_seed(1)
    edge_index = stochastic_blockmodel_graph([SIZE] * PARTS, 0.002 + 0.2 * torch.eye(PARTS))
    data = Data(x=torch.arange(PARTS * SIZE + LONE), edge_index=edge_index)
    check(data)
    check(data, sparse_format="csc", preset="fast")
    check(Data(x=data.x, edge_index=edge_index[:, edge_index[0] < edge_index[1]]))
    with tempfile.TemporaryDirectory() as folder:
        check(data, save_dir=folder)
        check(data, save_dir=folder)


if __name__ == "__main__":
    main()
