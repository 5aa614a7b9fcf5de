"""Times kerf.partition from arrays against the command on the METIS file, and against pymetis.

It needs kerf on PATH, SciPy and pymetis. The tools take turns, and the medians are printed.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time

import numpy as np
import pymetis
import scipy.sparse

import kerf


def command(*arguments):
    subprocess.run(["kerf", *map(str, arguments), "--quiet"], check=True, capture_output=True)


def timed(run):
    """Returns the wall time, and the CPU time of this process and its children."""
    cpu, wall = sum(os.times()[:4]), time.perf_counter()
    result = run()
    return time.perf_counter() - wall, sum(os.times()[:4]) - cpu, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=1_000_000)
    parser.add_argument("--edges", type=int, default=10_000_000)
    parser.add_argument("-k", type=int, default=32)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--pymetis-repeats", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        compare(options, *(os.path.join(folder, name) for name in ("g.txt", "g.graph", "parts.tsv")))


def compare(options, text, metis, output):
    n, k = options.vertices, options.k
    command("generate", "social", "--vertices", n, "--edges", options.edges, "-o", text)
    command("convert", text, "-o", metis)
    edges = np.loadtxt(text, np.int64).T.copy()
    matrix = scipy.sparse.coo_array((np.ones(edges.shape[1]), edges), shape=(n, n))
    matrix = (matrix + matrix.T).tocsr()
    edge_index = np.array(matrix.nonzero(), np.int64)
    lists = pymetis.CSRAdjacency(*(a.astype(pymetis.zero_copy_dtype()) for a in (matrix.indptr, matrix.indices)))
    tools = {
        "the command, METIS file": lambda: command("partition", metis, "-k", k, "-o", output),
        "CSR matrix": lambda: kerf.partition(matrix, k).parts,
        "edge array, sorted, both ways": lambda: kerf.partition(edge_index, k, num_nodes=n).parts,
        "edge array, unsorted, one way": lambda: kerf.partition(edges, k, num_nodes=n).parts,
        "pymetis": lambda: pymetis.part_graph(k, lists).vertex_part,
    }
    runs = {name: [] for name in tools}
    for turn in range(options.repeats):
        for name, run in tools.items():
            if name != "pymetis" or turn < options.pymetis_repeats:
                runs[name].append(timed(run))

    print(f"{n:,} vertices, {matrix.nnz // 2:,} edges, {k} parts\n")
    print("| From | Wall, s | CPU, s | Cut |\n|---|--:|--:|--:|")
    for name, results in runs.items():
        if results:
            wall, cpu, parts = zip(*results, strict=True)
            parts = np.loadtxt(output, int, skiprows=1, usecols=1) if parts[0] is None else np.asarray(parts[0])
            cut = (parts[edge_index[0]] != parts[edge_index[1]]).sum() // 2
            print(f"| {name} | {statistics.median(wall):.2f} | {statistics.median(cpu):.2f} | {cut:,} |")


if __name__ == "__main__":
    main()
