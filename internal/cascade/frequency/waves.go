package frequency

import "github.com/kerf/kerf/internal/cascade/spread"

// WaveRecord returns the record of a batch that is under way, with its Wave if it has one.
// It uses Run and Fresh, since released work folders fix the fields of a Record.
func WaveRecord(w spread.Worlds) Record {
	if w.Wave == nil {
		return Record{Run: &w.Run, Fresh: [][]uint64{{w.Seed, w.Used, uint64(w.FringeArcs)}}}
	}
	return Record{Run: &w.Run, Fresh: [][]uint64{{w.Wave.Seed, w.Used, uint64(w.FringeArcs)}, w.Wave.Reached, w.Wave.Frontier}}
}

// IsWave reports whether WaveRecord has made the record.
func (r Record) IsWave() bool { return r.Run != nil && len(r.Fresh) > 0 }

// Worlds returns what WaveRecord was given.
func (r Record) Worlds() spread.Worlds {
	head := r.Fresh[0]
	w := spread.Worlds{Run: *r.Run, Seed: head[0], Used: head[1], FringeArcs: int64(head[2])}
	if len(r.Fresh) > 1 {
		w.Wave = &spread.Wave{Threshold: r.Run.Sampling.Model.Threshold, Seed: w.Seed, Reached: r.Fresh[1], Frontier: r.Fresh[2]}
	}
	return w
}
