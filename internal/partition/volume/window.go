package volume

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/memory"
)

// window gathers some or all of a group's vertices into a hypergraph, whose parts
// are numbered by their places in the group. The group's other vertices become one
// fixed stand-in for each part, which is a pin of every net that one of them is in.
type window struct {
	*refiner
	group  []int32
	places []int32 // of each of the graph's parts in the group, or -1
	limits *graph.Limits
	table  *pinTable // nil if the window has the whole group

	h       *hypergraph
	members []uint32 // the graph's vertex for each of h's, but for the stand-ins
	owners  []uint32 // the graph's vertex for each of h's nets
}

func (r *refiner) newWindow(group []int32) *window {
	w := &window{refiner: r, group: group, places: slices.Repeat([]int32{-1}, r.Limits.K), limits: limitsOf(r.Limits, group), h: &hypergraph{offsets: []uint32{0}}}
	for place, part := range group {
		w.places[part] = int32(place)
	}
	return w
}

func (w *window) placeOf(v uint32) int32 { return w.places[w.parts[v]] }

func (w *window) eachRow(visit func(v uint32, neighbors []uint32)) error {
	return cmp.Or(w.Rows(func(v uint32, neighbors []uint32) {
		if w.placeOf(v) >= 0 {
			visit(v, neighbors)
		}
	}), w.ctx.Err())
}

func (w *window) improveWhole(shape graph.Shape) error {
	w.h.nets = make([]uint32, 0, shape.Arcs+int64(shape.N))
	if err := w.eachRow(w.add); err != nil {
		return err
	}
	w.improve(w.Effort.Cycles, wholeCoarsePins)
	return w.ctx.Err()
}

// improveInTurn streams the group once for each cycle, and improves as many vertices at a time as fit.
func (w *window) improveInTurn() error {
	memory.MakeRoom(w.Room)
	w.table = newPinTable(w.Vertices.N, len(w.group))
	for net, places := range w.Outside {
		for ; places != 0; places &= places - 1 {
			w.table.add(uint32(net), int32(bits.TrailingZeros8(places)))
		}
	}
	err := w.eachRow(func(v uint32, neighbors []uint32) {
		place := w.placeOf(v)
		w.table.add(v, place)
		for _, u := range neighbors {
			w.table.add(u, place)
		}
	})
	room := w.Room - int64(w.Vertices.N)*int64(max(0, len(w.group)-leastTableParts))
	for cycle := 0; cycle < w.Effort.Cycles && err == nil; cycle++ {
		left, before := room, w.saved
		err = w.eachRow(func(v uint32, neighbors []uint32) {
			bytes := w.bytesFor(v, neighbors)
			if bytes > left && bytes <= room {
				w.improve(1, windowCoarsePins)
				left, bytes = room, w.bytesFor(v, neighbors)
			}
			if bytes <= left { // a hub that no window can hold stays where it is
				w.add(v, neighbors)
				left -= bytes
			}
		})
		if w.improve(1, windowCoarsePins); w.isLittle(w.saved - before) {
			break
		}
	}
	return cmp.Or(err, w.ctx.Err())
}

// bytesFor returns the memory that a vertex adds, with the stand-ins' pins in its new nets.
func (w *window) bytesFor(v uint32, neighbors []uint32) int64 {
	netBytes := func(u uint32) int64 {
		if w.names[u] != 0 {
			return bytesPerPin
		}
		return bytesPerNet + bytesPerPin*int64(1+w.table.partsOf(u))
	}
	bytes := vertexBytes(w.Vertices) + netBytes(v)
	for _, u := range neighbors {
		bytes += netBytes(u)
	}
	return bytes
}

func (w *window) add(v uint32, neighbors []uint32) {
	w.addPin(v)
	for _, u := range neighbors {
		w.addPin(u)
	}
	w.members, w.h.offsets = append(w.members, v), append(w.h.offsets, uint32(len(w.h.nets)))
}

func (w *window) addPin(owner uint32) {
	if w.names[owner] == 0 {
		w.owners = append(w.owners, owner)
		w.names[owner] = uint32(len(w.owners))
	}
	w.h.nets = append(w.h.nets, w.names[owner]-1)
}

// complete finishes the hypergraph, and returns the parts of its vertices.
func (w *window) complete() []int32 {
	parts := w.describeVertices()
	standIns := slices.Repeat([]int32{outside}, len(w.group))
	if w.table != nil {
		w.eachPin(w.table.remove)
		parts = w.addStandIns(parts, standIns)
	}
	w.describeNets(standIns)
	if w.table == nil { // a window's rows must stay as they are, for the table
		w.h.dropSinglePins()
	}
	return parts
}

// improve refines the vertices that were added, takes over their moves, and empties the window.
func (w *window) improve(cycles, coarsePins int) {
	if len(w.members) == 0 {
		return
	}
	memory.MakeRoom(w.Room) // the last window is garbage
	parts := w.complete()
	w.saved += w.newSearch(w.h, w.limits).improve(parts, cycles, coarsePins*len(w.h.nets))
	for i, v := range w.members {
		w.parts[v] = w.group[parts[i]]
	}
	if w.table != nil {
		w.eachPin(w.table.add)
	}
	w.h, w.members, w.owners = &hypergraph{offsets: w.h.offsets[:1], nets: w.h.nets[:0]}, w.members[:0], w.owners[:0]
}

func (w *window) eachPin(visit func(owner uint32, place int32)) {
	for i, v := range w.members {
		place := w.placeOf(v)
		for _, net := range w.h.row(uint32(i)) {
			visit(w.owners[net], place)
		}
	}
}

// describeVertices gives the members their weights, and their fixed and deployed parts, and returns their parts.
func (w *window) describeVertices() []int32 {
	most, constraints := len(w.members)+len(w.group), w.Vertices.Constraints
	vertices := graph.Vertices{N: len(w.members), Constraints: constraints, Weights: make([]int64, 0, most*constraints), Fixed: make([]int32, 0, most)}
	parts := make([]int32, 0, most)
	for _, v := range w.members {
		fixed := int32(graph.Free)
		if w.Vertices.IsFixed(v) {
			fixed = w.placeOf(v)
		}
		vertices.Weights, vertices.Fixed, parts = append(vertices.Weights, w.Vertices.Weight(v)...), append(vertices.Fixed, fixed), append(parts, w.placeOf(v))
	}
	if deployed := w.Objective.Deployed; deployed != nil {
		preferred := slices.Repeat([]int32{-1}, most) // with room for the stand-ins
		for i, v := range w.members {
			if deployed[v] >= 0 {
				preferred[i] = w.places[deployed[v]]
			}
		}
		w.h.deployed = graph.NewMovePenalties(preferred, 1)
	}
	w.h.vertices, w.h.firstStandIn = vertices, int32(len(w.members))
	return parts
}

// addStandIns notes each part's stand-in, if it has vertices outside, and returns the parts with theirs.
func (w *window) addStandIns(parts, standIns []int32) []int32 {
	h, constraints := w.h, w.Vertices.Constraints
	loads, members := make([]int64, len(w.group)*constraints), w.members
	for v := range uint32(w.Vertices.N) {
		if len(members) > 0 && members[0] == v {
			members = members[1:]
		} else if place := w.placeOf(v); place >= 0 {
			standIns[place] = 0
			for c, weight := range w.Vertices.Weight(v) {
				loads[int(place)*constraints+c] += weight
			}
		}
	}
	rows := make([][]uint32, len(w.group))
	for net, owner := range w.owners {
		for place, pins := range w.table.row(owner) {
			if pins > 0 {
				rows[place] = append(rows[place], uint32(net))
			}
		}
	}
	for place, row := range rows {
		if standIns[place] != outside {
			standIns[place], parts = int32(len(parts)), append(parts, int32(place))
			h.vertices.Weights, h.vertices.Fixed = append(h.vertices.Weights, loads[place*constraints:][:constraints]...), append(h.vertices.Fixed, int32(place))
			h.nets = append(h.nets, row...)
			h.offsets = append(h.offsets, uint32(len(h.nets)))
		}
	}
	h.vertices.N = len(parts)
	return parts
}

// describeNets gives the nets their sizes and owners, and forgets their names.
func (w *window) describeNets(standIns []int32) {
	h := w.h
	h.owners = slices.Repeat([]int32{outside}, len(w.owners))
	for net, owner := range w.owners {
		if place := w.placeOf(owner); place >= 0 {
			h.owners[net] = standIns[place]
		}
		if w.Objective.Sizes != nil {
			h.sizes = append(h.sizes, w.Objective.Sizes[owner])
		}
	}
	for i, v := range w.members {
		h.owners[w.names[v]-1] = int32(i)
	}
	for _, owner := range w.owners {
		w.names[owner] = 0
	}
}
