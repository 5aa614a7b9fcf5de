package coarsen

// mergeTwoHop merges vertices that are still alone and have the same favorite,
// or no edges, at most that many together. It is what shrinks a hub's leaves.
func (m *grouping) mergeTwoHop(most int) {
	open := newOpenClusters(&m.rules)
	for _, lane := range m.lanes {
		for i, favorite := range lane.Favorite {
			v := lane.First + uint32(i)
			size := m.rules.size(v)
			if m.loads[m.labels[v]] != size || 2*size > m.rules.MaxSize {
				continue
			}
			cluster := open.find(v, favorite)
			label := m.labels[cluster.first]
			if cluster.members == 0 || int(cluster.members) >= most || m.loads[label]+size > m.rules.MaxSize {
				cluster.first, cluster.members = v, 1
				continue
			}
			m.loads[m.labels[v]] = 0
			m.count--
			m.place(v, label)
			cluster.members++
		}
	}
}

// openCluster is the cluster that the next lone vertex with some favorite would join.
type openCluster struct{ first, members uint32 }

// openClusters has an openCluster for each favorite, which is always of a vertex's own
// group. Labelled and isolated vertices are also keyed by group and label.
type openClusters struct {
	rules      *Rules
	byFavorite []openCluster
	others     map[[3]int32]*openCluster
}

func newOpenClusters(rules *Rules) *openClusters {
	return &openClusters{rules, make([]openCluster, rules.N), map[[3]int32]*openCluster{}}
}

func (w *openClusters) find(v, favorite uint32) *openCluster {
	kind := [3]int32{int32(favorite), 0, Unlabelled}
	if w.rules.Groups != nil {
		kind[1] = w.rules.Groups[v]
	}
	if w.rules.Labels != nil {
		kind[2] = w.rules.Labels[v]
	}
	if favorite != none && kind[2] == Unlabelled {
		return &w.byFavorite[favorite]
	}
	if w.others[kind] == nil {
		w.others[kind] = new(openCluster)
	}
	return w.others[kind]
}
