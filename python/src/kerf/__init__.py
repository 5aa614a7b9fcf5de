"""Graph partitioning. Each function runs the kerf command of its name in a child process.

>>> import kerf
>>> kerf.partition([(0, 1), (1, 2), (2, 3)], 2).cut
1

A graph is any of these:

- a path, in any format that the command reads;
- a SciPy sparse matrix, in which a symmetric pair of entries is one edge;
- an integer array of shape (2, m) or (m, 2), with `num_nodes` and `weights`;
- a table of edges: a pandas frame, an Arrow table or a dict of columns;
- a NetworkX graph, with its weights in the attribute that `weights` names.

Keywords are the command's flags, with _ for -. Wrong input raises ValueError with kerf's message.
"""

import importlib
from types import ModuleType

from . import pymetis
from ._call import KerfWarning
from ._commands import align, assign, cascade, communities, evaluate, partition
from ._results import Alignment, Communities, Partition, Result

__all__ = [
    "Alignment",
    "Communities",
    "KerfWarning",
    "Partition",
    "Result",
    "align",
    "assign",
    "cascade",
    "communities",
    "evaluate",
    "partition",
    "pymetis",
]


def __getattr__(name: str) -> ModuleType:
    if name == "pyg":  # not imported above, since it needs torch
        return importlib.import_module(".pyg", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
