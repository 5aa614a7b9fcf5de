package volume

import "github.com/kerf/kerf/graph"

// hypergraph lists the nets of each vertex. A vertex that is in a net is one of
// its pins. On a coarse level a vertex is a cluster, and is one pin however many
// of its members are in the net.
type hypergraph struct {
	vertices graph.Vertices // with Weights and Fixed
	offsets  []uint32       // vertex v is in nets[offsets[v]:offsets[v+1]]
	nets     []uint32
	// deployed, unless nil, has each vertex's deployed part and how many vertices of the graph it stands for.
	deployed *graph.MovePenalties
	// firstStandIn is where, on the finest level, the vertices begin that stand for those outside a window.
	firstStandIn int32

	sizes  []int64 // for each net: what a copy costs; nil when all cost 1
	owners []int32 // for each net: the vertex whose copies it counts, or outside
}

// outside is the owner of a net whose vertex is not in the hypergraph.
const outside = -1

func (h *hypergraph) row(v uint32) []uint32 { return h.nets[h.offsets[v]:h.offsets[v+1]] }

func (h *hypergraph) size(net uint32) int64 {
	if h.sizes == nil {
		return 1
	}
	return h.sizes[net]
}

// pinCounts returns the number of pins of each net.
func (h *hypergraph) pinCounts() []uint32 {
	pins := make([]uint32, len(h.owners))
	for _, net := range h.nets {
		pins[net]++
	}
	return pins
}

// dropSinglePins removes the nets that no move can cut, and renumbers the others.
func (h *hypergraph) dropSinglePins() {
	const dropped = 1<<32 - 1
	names, kept := h.pinCounts(), uint32(0)
	for net, pins := range names {
		if names[net] = dropped; pins > 1 {
			if names[net], h.owners[kept] = kept, h.owners[net]; h.sizes != nil {
				h.sizes[kept] = h.sizes[net]
			}
			kept++
		}
	}
	h.sizes, h.owners = h.sizes[:min(len(h.sizes), int(kept))], h.owners[:kept]
	start, end := uint32(0), uint32(0)
	for v := range h.vertices.N {
		for _, net := range h.nets[start:h.offsets[v+1]] {
			if h.nets[end] = names[net]; names[net] != dropped {
				end++
			}
		}
		start, h.offsets[v+1] = h.offsets[v+1], end
	}
	h.nets = h.nets[:end]
}
