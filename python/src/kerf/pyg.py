"""A drop-in for PyTorch Geometric's ClusterData that needs neither pyg-lib nor torch-sparse."""

from typing import Any, Literal, Unpack

import torch
import torch_geometric.loader

from ._commands import partition
from ._options import PartitionOptions

__all__ = ["ClusterData"]


class ClusterData(torch_geometric.loader.ClusterData):  # type: ignore[misc]
    """Clusters for PyG's ClusterLoader, made by kerf. Edges need not be listed both ways.

    The arguments are PyG's, and `options` go to `kerf.partition`. In `save_dir` the clusters are kept as kerf.pt,
    which is reused whatever the options: give each set of them its own `filename`.
    """

    def __init__(
        self,
        data: Any,
        num_parts: int,
        recursive: bool = False,
        save_dir: str | None = None,
        filename: str | None = None,
        log: bool = True,
        keep_inter_cluster_edges: bool = False,
        sparse_format: Literal["csr", "csc"] = "csr",
        **options: Unpack[PartitionOptions],
    ) -> None:
        if recursive:
            raise ValueError("kerf has no recursive bisection: leave recursive out")
        self._options: PartitionOptions = {"report": False, **options}
        super().__init__(
            data,
            num_parts,
            save_dir=save_dir,
            filename=filename or "kerf.pt",
            log=log,
            keep_inter_cluster_edges=keep_inter_cluster_edges,
            sparse_format=sparse_format,
        )

    def _metis(self, edge_index: torch.Tensor, num_nodes: int) -> torch.Tensor:
        source, target = edge_index.cpu().numpy()
        result = partition((source, target), self.num_parts, num_nodes=num_nodes, **self._options)
        return torch.from_numpy(result.parts).to(edge_index.device)
