package align

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/partition/multilevel"
)

// InSequence partitions each network around the anchors of those before it, as
// Jin, Zhang, Yu, Yang and Li do. If datum is not nil, it is the first network's
// partition. With an AnchorWeight of 0 anchors steer only the coarsening and
// the first partition, as they do there; with more, every level's refinement too.
func (p *problem) InSequence(ctx context.Context, datum []int32) ([][]int32, error) {
	var parts [][]int32
	if datum != nil {
		parts = append(parts, datum)
	}
	for len(parts) < len(p.Networks) {
		next, err := p.follow(ctx, parts)
		if err != nil {
			return nil, err
		}
		parts = append(parts, next)
	}
	return parts, nil
}

// follow partitions the network after those that are placed.
func (p *problem) follow(ctx context.Context, placed [][]int32) ([]int32, error) {
	network, options := p.Networks[len(placed)], p.Options
	level := network.Level
	options.Limits, options.Anchors = network.Limits, p.labels(placed)
	if options.Anchors != nil && p.AnchorWeight > 0 {
		penalised, release, err := multilevel.WithPenalties(ctx, p.Env, level, multilevel.Preferences{Parts: options.Anchors, Edges: p.AnchorWeight})
		if err != nil {
			return nil, err
		}
		defer release()
		level = penalised
	}
	result, err := multilevel.Partition(ctx, p.Env, level, options)
	if err != nil {
		return nil, err
	}
	p.Runs = append(p.Runs, runRecord{len(placed), result.Levels})
	return result.Parts, nil
}

// labels gives each anchor of the next network its part in the first placed
// network that has it. It returns nil if there is no such anchor.
func (p *problem) labels(placed [][]int32) (labels []int32) {
	next := len(placed)
	for _, accounts := range p.Anchors {
		first := slices.IndexFunc(accounts, func(v int32) bool { return v != absent })
		if first < next && accounts[next] != absent {
			if labels == nil {
				labels = slices.Repeat([]int32{-1}, p.Networks[next].Level.Shape.N)
			}
			labels[accounts[next]] = placed[first][accounts[first]]
		}
	}
	return labels
}
