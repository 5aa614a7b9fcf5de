# Run from the top of the repository:  kerf run examples/chain.yaml --work /tmp/kerf-work
# The results go to the folder out/.
version: 1
steps:
  # Whole commands, with the arguments and flags of the command line.
  - name: store
    command: convert
    args: [testdata/social.txt]
    flags: {output: out/social.kerf}

  - name: fast
    command: partition
    args: [out/social.kerf]
    flags: {k: 8, preset: fast, output: out/fast.tsv}

  - name: strong
    command: partition
    args: [out/social.kerf]
    flags: {k: 8, preset: strong, output: out/strong.tsv}

  # One job: the traffic of both partitions, in one pass over the edges.
  - name: traffic
    job: measure
    graph: out/social.kerf
    params:
      k: 8
      partitions: [!parts out/fast.tsv, !parts out/strong.tsv]
    output: out/traffic.json

  # Two jobs that feed each other: one level of coarsening, by hand.
  - name: groups
    job: cluster
    graph: out/social.kerf
    params:
      rules: {n: !graph shape.n, max_size: 50, seed: 1}
      sweeps: 3
      two_hop_above: !graph shape.n
      lanes: {shape: !graph shape, blocks_per_lane: 1000, window_bytes: 100000000}

  - name: coarse
    job: contract
    graph: out/social.kerf
    params:
      sources: [{blocks: 1000, names: !from [groups, coarse], scale: 1}]
      coarse: {n: !from [groups, n], shift: 16, weighted: true}
    output: out/coarse
