package volume

import "github.com/kerf/kerf/graph"

const (
	// StateBytes is what Improve keeps for each vertex of the graph, beside its Room.
	StateBytes = 4 + leastTableParts

	// The memory of a hypergraph with its coarser levels and its counts.
	bytesPerPin, bytesPerNet, bytesPerVertex, bytesPerWeight = 20, 56, 48, 12
	// These bound the pins of all coarse levels, as multiples of the finest one's.
	// Few of a window's vertices are neighbours, so its levels hardly shrink.
	wholeCoarsePins, windowCoarsePins = 3, 1
	// mostRoom keeps places in the lists of pins and counts within 32 bits.
	mostRoom = bytesPerPin << 30

	// A pinTable for leastTableParts is part of the StateBytes.
	leastTableParts = 4
	// FewParts is the smallest group that is preferred to windows or slices.
	FewParts = 4
)

func vertexBytes(vertices *graph.Vertices) int64 {
	return bytesPerVertex + bytesPerWeight*int64(vertices.Constraints)
}

// WholeBytes returns the Room in which some of a graph's vertices, with their arcs, are refined at once.
func WholeBytes(some graph.Shape, all *graph.Vertices) int64 {
	pins := some.Arcs + int64(some.N)
	return bytesPerPin*pins + bytesPerNet*min(pins, int64(all.N)) + vertexBytes(all)*int64(some.N)
}

// tableParts returns for how many parts a pinTable may have counts.
func tableParts(room int64, n int) int { return int(min(leastTableParts+room/2/int64(n), mostParts)) }

// SlicedParts returns the most parts of a group that is cut into slices, which are no more than a byte has bits.
func SlicedParts(room int64, n int) int { return min(8, tableParts(room, n)) }

// A way is how a group of parts is refined in the memory that there is.
type way int

const (
	whole way = iota
	inWindows
	inHalves
)

// wayFor prefers whole halves to windows, whose clusters are poor, unless the
// groups would get so small that a vertex had few parts to go to.
func wayFor(group graph.Shape, parts int, all *graph.Vertices, room int64) way {
	switch {
	case parts <= mostParts && WholeBytes(group, all) <= room:
		return whole
	case parts > tableParts(room, all.N):
		return inHalves
	case parts >= 2*FewParts && WholeBytes(shareOf(group, FewParts, parts), all) <= room:
		return inHalves
	}
	return inWindows
}

func shareOf(shape graph.Shape, some, of int) graph.Shape {
	return graph.Shape{N: shape.N / of * some, Arcs: shape.Arcs / int64(of) * int64(some)}
}

// Groups returns how many groups k like parts of a graph are divided into, to fit in that much Room.
func Groups(shape graph.Shape, k int, vertices *graph.Vertices, room int64) int {
	if wayFor(shape, k, vertices, min(room, mostRoom)) != inHalves {
		return 1
	}
	return 2 * Groups(shareOf(shape, 1, 2), k-k/2, vertices, room)
}
