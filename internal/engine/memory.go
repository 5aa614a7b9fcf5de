package engine

import "github.com/kerf/kerf/internal/codec"

// BytesPerInputByte is what a task is taken to hold for each byte of its input:
// the input as stored and as decoded, and what it makes of it.
const BytesPerInputByte = 4

// MapBytes estimates the memory of the largest map task, beside the parameters.
func (p *Plan) MapBytes() (most int64) {
	if p.Job.MapMemory != nil {
		return max(0, p.Job.MapMemory(p.Params))
	}
	for _, record := range p.Input.Records {
		if record.Value != nil {
			most = max(most, codec.Size(record.Value))
		}
		most = max(most, record.Extent.Length)
	}
	return BytesPerInputByte * most
}
