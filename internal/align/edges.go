package align

import (
	"context"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// sources returns the edges of the joined graph: the networks', in one unit of
// weight, and those between the accounts of the linked anchors. It also returns
// the mean weight of the networks' own edges, in that unit.
func (p *problem) sources(ctx context.Context, joined numbering, linked anchorList) (sources []jobs.Source, meanEdge float64, err error) {
	unit, largest := p.Networks[0].EdgeUnit, 0.0
	for _, network := range p.Networks {
		unit, largest = min(unit, network.EdgeUnit), max(largest, network.EdgeUnit)
	}
	unit = max(unit, largest*1e-100) // or the total could overflow
	var total, edges float64
	for _, network := range p.Networks {
		weight, err := multilevel.TotalWeight(ctx, p.Env, network.Level)
		if err != nil {
			return nil, 0, err
		}
		total, edges = total+float64(weight)*(network.EdgeUnit/unit), edges+float64(network.Level.Edges())
	}
	price := multilevel.Price{Each: p.AnchorWeight * max(1, total) / max(1, edges), Count: len(linked) * len(p.Networks)}
	if linked == nil {
		price.Each = 0
	}
	// An anchor's price is shared among up to this many edges, which must be whole too.
	shares := int64(len(p.Networks) - 1)
	price.Each /= float64(shares)
	price.Count *= int(shares)
	perShare, scale := price.Fix(total)
	for i, network := range p.Networks {
		// Join evens its reducers only for a level that has been divided.
		if _, err := network.Level.Lanes(ctx, p.Env, p.Options.LaneEdges, 0); err != nil {
			return nil, 0, err
		}
		sources = append(sources, jobs.Source{Level: network.Level, Names: joined.names[i], Scale: scale * (network.EdgeUnit / unit)})
	}
	if perShare > 0 {
		sources = append(sources, links(joined, linked, perShare*shares))
	}
	return sources, scale * max(1, total) / max(1, edges), nil
}

// links joins each anchor's accounts to each other, so that taking one away from the rest cuts that weight.
func links(joined numbering, anchors anchorList, weight int64) jobs.Source {
	block := &graph.Block{Offsets: []uint32{0}}
	var names []uint32
	for _, accounts := range anchors {
		first := len(names)
		for network, v := range accounts {
			if v != absent {
				names = append(names, joined.names[network][v])
			}
		}
		for from := first; from < len(names); from++ {
			for to := first; to < len(names); to++ {
				if to != from {
					block.Targets, block.Weights = append(block.Targets, uint32(to)), append(block.Weights, weight/int64(len(names)-first-1))
				}
			}
			block.Offsets = append(block.Offsets, uint32(len(block.Targets)))
		}
	}
	shift := graph.BlockShift(len(names), int64(len(block.Targets)))
	return jobs.Source{Level: jobs.NewLevel(block, graph.Unweighted(len(names)), shift), Names: names, Scale: 1}
}
