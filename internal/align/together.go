package align

import (
	"context"
	"errors"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/partition"
	"github.com/kerf/kerf/internal/partition/multilevel"
	"github.com/kerf/kerf/jobs"
)

// Together partitions all the networks as one graph, with each network's
// weights as balance constraints of their own. Unbreakable anchors are merged
// into single vertices. If anchors are breakable, or merging leaves no balance, they
// stay separate accounts with edges between them.
func (p *problem) Together(ctx context.Context) ([][]int32, error) {
	n := 0
	for _, network := range p.Networks {
		n += network.Level.Shape.N
	}
	if n > graph.MaxVertices {
		return nil, fault.Inputf("the networks have %d vertices together; the limit is %d", n, graph.MaxVertices)
	}
	for i, network := range p.Networks {
		if presenceConstraint(&network.Level.Vertices, network.Limits.K) < 0 {
			p.Networks[i] = network.counted()
		}
	}
	limits := p.jointLimits()
	if p.AnchorWeight == unbreakable {
		parts, err := p.partitionJoined(ctx, limits, p.number(true), nil)
		if !errors.Is(err, multilevel.ErrNoBalance) {
			return parts, err
		}
	}
	parts, err := p.partitionJoined(ctx, limits, p.number(false), p.Anchors)
	if err == nil && !p.isDeployed() {
		p.renumber(parts)
	}
	return parts, err
}

// renumber permutes a network's part numbers if that keeps more anchors together.
// It changes no cut, and moves of single vertices cannot find it.
func (p *problem) renumber(parts [][]int32) {
	for i := 1; i < len(parts); i++ {
		before, together := parts[i], p.Anchors.Together(parts)
		parts[i] = slices.Clone(before)
		multilevel.RenumberToMatch(parts[i], p.labels(parts[:i]), make([]int, p.Networks[i].Limits.K))
		if p.Anchors.Together(parts) <= together {
			parts[i] = before
		}
	}
}

// numbering gives each vertex of each network one of n vertices of the joined graph.
type numbering struct {
	n     int
	names [][]uint32
}

func (p *problem) number(mergeAnchors bool) numbering {
	const unnamed = ^uint32(0)
	var joined numbering
	for i, network := range p.Networks {
		names := slices.Repeat([]uint32{unnamed}, network.Level.Shape.N)
		for _, accounts := range p.Anchors {
			if first := slices.IndexFunc(accounts, func(v int32) bool { return v != absent }); mergeAnchors && first < i && accounts[i] != absent {
				names[accounts[i]] = joined.names[first][accounts[first]]
			}
		}
		for v, name := range names {
			if name == unnamed {
				names[v] = uint32(joined.n)
				joined.n++
			}
		}
		joined.names = append(joined.names, names)
	}
	return joined
}

// jointLimits lists each part's limits in all networks. A minimum keeps any
// network from leaving a part empty.
func (p *problem) jointLimits() graph.Limits {
	joint := graph.Limits{K: p.Networks[0].Limits.K}
	var least []int64
	for _, network := range p.Networks {
		joint.Constraints += network.Limits.Constraints
		least = append(least, make([]int64, network.Limits.Constraints)...)
		if c := presenceConstraint(&network.Level.Vertices, joint.K); c >= 0 {
			least[len(least)-network.Limits.Constraints+c] = 1
		}
	}
	for part := range joint.K {
		joint.Min = append(joint.Min, least...)
		for _, network := range p.Networks {
			count := network.Limits.Constraints
			joint.Target = append(joint.Target, network.Limits.Target[part*count:][:count]...)
			joint.Max = append(joint.Max, network.Limits.Max[part*count:][:count]...)
		}
	}
	return joint
}

// presenceConstraint returns a constraint in which at least k vertices have weight, or -1.
func presenceConstraint(vertices *graph.Vertices, k int) int {
	weighty := make([]int, vertices.Constraints)
	for v := range uint32(vertices.N) {
		for c, weight := range vertices.Weight(v) {
			if weighty[c] += int(min(1, weight)); weighty[c] == k {
				return c
			}
		}
	}
	return -1
}

func (p *problem) jointVertices(joined numbering, constraints int) graph.Vertices {
	vertices := graph.Vertices{N: joined.n, Constraints: constraints, Weights: make([]int64, joined.n*constraints)}
	first := 0
	for i, network := range p.Networks {
		for v, name := range joined.names[i] {
			copy(vertices.Weights[int(name)*constraints+first:], network.Level.Vertices.Weight(uint32(v)))
		}
		first += network.Limits.Constraints
	}
	return vertices
}

func (p *problem) partitionJoined(ctx context.Context, limits graph.Limits, joined numbering, linked anchorList) ([][]int32, error) {
	p.Env.Stage("joining the networks")
	sources, meanEdge, err := p.sources(ctx, joined, linked)
	if err != nil {
		return nil, err
	}
	level, err := jobs.Join(ctx, p.Env, p.jointVertices(joined, limits.Constraints), sources...)
	if err != nil {
		return nil, err
	}
	defer level.Blocks.Release()
	if p.isDeployed() {
		penalised, release, err := multilevel.WithPenalties(ctx, p.Env, level, p.jointPreferences(joined, meanEdge))
		if err != nil {
			return nil, err
		}
		defer release()
		level = penalised
	}
	options := p.Options
	options.Limits = limits
	result, err := multilevel.Partition(ctx, p.Env, level, options)
	if err != nil {
		return nil, err
	}
	p.Runs = append(p.Runs, runRecord{allNetworks, result.Levels})
	parts := make([][]int32, len(p.Networks))
	for i, names := range joined.names {
		parts[i] = lists.Map(names, func(name uint32) int32 { return result.Parts[name] })
	}
	return parts, nil
}

func (p *problem) isDeployed() bool { return p.Networks[0].Preferred != nil }

// jointPreferences draws each joined vertex to the part where most of its accounts are deployed.
func (p *problem) jointPreferences(joined numbering, meanEdge float64) multilevel.Preferences {
	preferred, accounts := slices.Repeat([]int32{-1}, joined.n), make([]int32, joined.n)
	for i, network := range p.Networks {
		for v, part := range network.Preferred {
			// Boyer and Moore's majority vote: what is left is how many more accounts stay there than elsewhere.
			switch name := joined.names[i][v]; {
			case part < 0:
			case accounts[name] == 0 || preferred[name] == part:
				preferred[name] = part
				accounts[name]++
			default:
				accounts[name]--
			}
		}
	}
	for name, part := range preferred {
		if part >= 0 {
			accounts[name] = max(1, accounts[name]) // a tie must not let it go to a third part for nothing
		}
	}
	return multilevel.Preferences{Parts: preferred, Multiples: accounts, Edges: p.MoveCost, MeanEdge: meanEdge}
}

// counted adds a constraint that only counts the vertices, so that a minimum in it can keep parts from being empty.
func (m member) counted() member {
	level, old, n := *m.Level, m.Limits, int64(m.Level.Shape.N)
	level.Vertices = partition.WithConstraint(level.Vertices, slices.Repeat([]int64{1}, int(n)))
	m.Level, m.Limits = &level, graph.Limits{K: old.K, Constraints: old.Constraints + 1}
	for at := 0; at < len(old.Max); at += old.Constraints {
		m.Limits.Target = append(append(m.Limits.Target, old.Target[at:][:old.Constraints]...), 1+(n-1)/int64(old.K))
		m.Limits.Max = append(append(m.Limits.Max, old.Max[at:][:old.Constraints]...), n)
	}
	return m
}
