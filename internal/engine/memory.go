package engine

import (
	"github.com/kerf/kerf/internal/codec"
	"github.com/kerf/kerf/internal/input"
)

// BytesPerInputByte is what a task is taken to hold for each byte of its input:
// the input as stored and as decoded, and what it makes of it.
const BytesPerInputByte = 4

// fileTaskBytes is for a task that reads a file: half for a decompressor's window or a batch, and half for its pairs.
const fileTaskBytes = 20 << 20

// MapBytes estimates the memory of the largest map task, beside the parameters.
func (p *Plan) MapBytes() (most int64) {
	if p.Job.MapMemory != nil {
		return max(0, p.Job.MapMemory(p.Params))
	}
	for _, record := range p.Input.Records {
		if input.SplitOf(record.Value) != nil {
			return fileTaskBytes
		}
		if record.Value != nil {
			most = max(most, codec.Size(record.Value))
		}
		most = max(most, record.Extent.Length)
	}
	return BytesPerInputByte * most
}
