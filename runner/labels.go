package runner

import "github.com/kerf/kerf/internal/ingest"

// Labels is a partition, with the ids of its vertices.
type Labels struct {
	// Parts has the part, from 0 to K-1, of each vertex.
	Parts []int32
	ids   ingest.IDs
}

// ID returns the id that the input gave to the vertex of Parts[v].
func (l *Labels) ID(v int) string { return l.ids.Name(uint32(v)) }

// Part returns the part of the vertex with that id, if the graph has one.
func (l *Labels) Part(id string) (part int, ok bool) {
	v, ok := l.ids.Lookup(id)
	if !ok {
		return 0, false
	}
	return int(l.Parts[v]), true
}
