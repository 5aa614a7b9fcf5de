"""The keywords of each command, and how they are spelled as flags."""

import os
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._tables import text

Path: TypeAlias = str | os.PathLike[str]
# The types of SciPy, pandas, Arrow and NetworkX cannot be named without depending on them.
GraphLike: TypeAlias = Any
TableLike: TypeAlias = Any
PerVertex: TypeAlias = Path | ArrayLike | Mapping[Any, Any] | TableLike
CoverLike: TypeAlias = Path | Iterable[Collection[Hashable]] | TableLike
Preset: TypeAlias = Literal["fast", "default", "strong", "paper"]


class Common(TypedDict, total=False):
    columns: Sequence[str | int]
    decimal: Literal["point", "comma"]
    encoding: str
    format: Literal["edges", "adjacency", "metis", "mtx"]
    header: bool | Literal["yes", "no"]
    separator: str
    skip_lines: int
    unweighted: bool

    memory: int | str
    quiet: bool
    report: bool | Path
    seed: int
    work: Path
    workers: int

    engine: Literal["local", "hadoop"]
    container_cores: int
    container_memory: int | str
    containers: int
    hadoop: Mapping[str, str | int]
    handoff: int
    queue: str
    task_program: Path


class Partitioning(TypedDict, total=False):
    coarsen: Literal["auto", "ewm", "cluster"]
    imbalance: float
    initial: PerVertex
    lane_edges: int
    move_cost: float
    moves: Path
    preset: Preset


class Shaping(TypedDict, total=False):
    balance: str | Sequence[str]
    shares: ArrayLike
    vertex_weights: PerVertex


class Workload(TypedDict, total=False):
    log: TableLike
    model: Literal["ic", "lt"]
    probability: float | Literal["column", "in-degree", "uniform"]
    samples: int
    sources: int | tuple[int, int] | str
    undirected: bool
    window: timedelta | str


class Costs(TypedDict, total=False):
    alpha: float
    area: Sequence[float] | str
    classes: TableLike
    costs: TableLike
    directed: bool
    missing_cost: float
    mix: Mapping[str, float] | str
    normalize: Literal["pessimistic", "optimistic", "none"]
    users: TableLike


class PartitionOptions(Common, Partitioning, Shaping, total=False):
    connected: bool
    min_fill: float
    objective: Literal["cut", "volume"]
    pinned: PerVertex


class EvaluateOptions(Common, Shaping, Workload, Costs, total=False):
    anchors: TableLike
    communities: bool
    decentralized: bool
    messages: bool
    truth: CoverLike


class AlignOptions(Common, Partitioning, total=False):
    anchor_weight: float
    balance: str | Sequence[str]
    datum_parts: PerVertex


class CascadeOptions(Common, Partitioning, Workload, total=False):
    balance_load: bool
    baseline: Literal["probability", "cut", "random"]
    blend: float
    compare: bool
    delta: float
    frequencies: Path
    hold_out: float
    initial_frequencies: Path
    min_fill: float
    theta: float


class AssignOptions(Common, Costs, total=False):
    decentralized: bool
    initial: PerVertex
    method: Literal["best", "local", "game"]
    preset: Preset


class CommunitiesOptions(Common, total=False):
    density: float
    directed: bool
    explain: Iterable[Hashable]
    known: CoverLike
    lane_edges: int
    loss: float
    preset: Preset


KEYWORDS: dict[str, Collection[str]] = {
    "partition": PartitionOptions.__optional_keys__,
    "evaluate": EvaluateOptions.__optional_keys__,
    "align": AlignOptions.__optional_keys__,
    "cascade": CascadeOptions.__optional_keys__,
    "assign": AssignOptions.__optional_keys__,
    "communities": CommunitiesOptions.__optional_keys__,
}


def flags(keyword: str, value: Any) -> list[str]:
    """Spells a keyword for the command line. The = keeps a value from being taken for a flag."""
    flag = "--" + keyword.replace("_", "-")
    if keyword == "hadoop":
        return [f"--D={name}={setting}" for name, setting in value.items()]
    if keyword == "explain":
        return [f"{flag}={text(vertex)}" for vertex in value]
    if isinstance(value, bool | np.bool_):
        value = ("yes" if value else "no") if keyword == "header" else str(value).lower()
        if value == "false":
            return []
    elif isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    elif isinstance(value, timedelta):
        value = f"{value.total_seconds():f}s"
    elif isinstance(value, Mapping):
        value = ",".join(f"{name}={weight}" for name, weight in value.items())
    elif np.ndim(value) > 0:
        value = ("-" if keyword == "sources" else ",").join(map(str, np.asarray(value, dtype=object)))
    elif keyword.endswith("memory") and not isinstance(value, str):
        value = f"{int(value)}B"
    return [f"{flag}={value}"]
