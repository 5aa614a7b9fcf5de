package community

import (
	"context"
	"slices"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/community/game"
	"github.com/kerf/kerf/internal/lane"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/jobs"
)

const (
	// mostHierarchies bounds how often clusters are built anew on refined ones.
	mostHierarchies = 4
	// A level is first played at a resolution of its vertices over this. At 1, many
	// small communities would run together in one step, and no level would have them.
	verticesPerResolution = 64
)

// unite replaces fragments with the large community that they make up, and reports
// whether it did. Two fragments of a sparse community have too few edges between them
// for a merger. So they are contracted, and play as single vertices, level upon level,
// as in Blondel et al., "Fast unfolding of communities in large networks".
func (s *search) unite(ctx context.Context, a *attempt) (bool, error) {
	s.env.Stage("uniting fragments")
	clustered := &attempt{profile: a.profile, seed: a.seed, rules: s.disjointRules()}
	for range mostHierarchies {
		hierarchy, err := s.buildHierarchy(ctx, *clustered)
		if err != nil {
			return false, err
		}
		cut, mergers := hierarchy.Cut(a.profile)
		if mergers == 0 {
			break
		}
		// Fragments have strays, who hide what their cluster saves until they move on.
		clustered.profile = &cut
		for range 2 {
			if err := s.play(ctx, clustered, sweepsPerRound); err != nil {
				return false, err
			}
		}
		if 10*mergers < cut.Count {
			break
		}
	}
	if clustered.profile == a.profile {
		return false, nil
	}
	for _, each := range []*attempt{a, clustered} {
		if err := s.count(ctx, each, false); err != nil {
			return false, err
		}
	}
	united, mergers := a.profile.Adopt(&s.players, s.savings(a), clustered.profile, s.savings(clustered))
	if mergers > 0 {
		a.profile, a.mergers, a.moves = &united, a.mergers+mergers, a.moves+clustered.moves
	}
	return mergers > 0, nil
}

// disjointRules have a loss that no second community makes up for.
func (s *search) disjointRules() game.Rules {
	return game.Rules{Loss: float64(s.players.Total) / s.meanEdge}
}

// buildHierarchy contracts an attempt's communities, and the communities of those, until few unite.
func (s *search) buildHierarchy(ctx context.Context, a attempt) (*game.Hierarchy, error) {
	hierarchy, coarse, tentative := game.NewHierarchy(&s.players, s.typicalEdge), *s, false
	release := func() {
		if coarse.level != s.level {
			coarse.level.Blocks.Release()
		}
	}
	defer release()
	for {
		clusters, count := a.profile.Clusters(s.players.Known)
		level, err := coarse.contract(ctx, clusters, count)
		if err != nil {
			return nil, err
		}
		release()
		coarse.level = level
		boundaries, _, err := sumStrengths(ctx, s.env, level)
		if err != nil {
			return nil, err
		}
		coarse.players, coarse.start = hierarchy.Add(clusters, boundaries, tentative)
		// Whole pieces of the graph can unite no further, however many they are.
		open := len(slices.DeleteFunc(boundaries, func(weight int64) bool { return weight == 0 }))
		united := func() int { return count - a.profile.Count }
		a.profile = &coarse.start
		for resolution := int64(open / verticesPerResolution); ; resolution /= 4 {
			coarse.players.Total = s.players.Total / max(1, resolution)
			if err := coarse.play(ctx, &a, sweepsPerRound); err != nil {
				return nil, err
			}
			if resolution <= 1 || 2*united() >= open {
				break
			}
		}
		// Modularity would rather split a community that is half of the graph.
		if 20*united() <= open && !tentative {
			coarse.players.Total, tentative = 2*s.players.Total, true
			err = coarse.play(ctx, &a, sweepsPerRound)
		}
		if err != nil || 20*united() <= open {
			return hierarchy, err
		}
	}
}

// contract returns the level of the clusters. One reducer reads all edges that leave a
// cluster, so those that would overflow a lane are first contracted in pieces.
func (s *search) contract(ctx context.Context, clusters []uint32, count int) (*jobs.Level, error) {
	join := func(level *jobs.Level, names []uint32, count int) (*jobs.Level, error) {
		// Join evens its reducers only for a level that has been divided.
		if _, err := level.Lanes(ctx, s.env, s.LaneEdges, vertexStateBytes); err != nil {
			return nil, err
		}
		return jobs.Join(ctx, s.env, graph.Unweighted(count), jobs.Source{Level: level, Names: names, Scale: 1})
	}
	laneArcs := lane.Arcs(s.LaneEdges)
	if s.level.Shape.Arcs <= laneArcs {
		return join(s.level, clusters, count)
	}
	degrees, err := s.level.Degrees(ctx, s.env)
	if err != nil {
		return nil, err
	}
	pieces, clusterOf := splitClusters(clusters, count, degrees, laneArcs)
	level, err := join(s.level, pieces, len(clusterOf))
	if err != nil || len(clusterOf) == count {
		return level, err
	}
	defer level.Blocks.Release()
	return join(level, clusterOf, count)
}

// splitClusters returns each vertex's piece, of at most that many arcs, and each piece's cluster.
func splitClusters(clusters []uint32, count int, degrees []uint32, most int64) (pieces, clusterOf []uint32) {
	pieces, clusterOf = make([]uint32, len(clusters)), lists.Identity[uint32](count)
	last, arcs := lists.Identity[uint32](count), make([]int64, count) // each cluster's last piece, and its size
	for v, cluster := range clusters {
		if arcs[cluster] > 0 && arcs[cluster]+int64(degrees[v]) > most {
			last[cluster], arcs[cluster] = uint32(len(clusterOf)), 0
			clusterOf = append(clusterOf, cluster)
		}
		pieces[v] = last[cluster]
		arcs[cluster] += int64(degrees[v])
	}
	return pieces, clusterOf
}
