package ingest

// Options says how to read a graph.
type Options struct {
	// BytesPerVertex is the memory that the caller will need for each vertex.
	BytesPerVertex int64
}
