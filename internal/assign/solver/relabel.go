package solver

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// relabeller moves the users of a class as one cohort, which no single moves could do.
// Each class has one cohort, which may be empty.
type relabeller struct {
	*instance
	mayEmpty bool      // whether a class with a minimum may close
	size     []int64   // of each cohort
	label    []int     // its class
	joined   []int     // the cohort that its users are in now
	cost     [][]int64 // of each cohort in each class
	ties     [][]int64 // between cohorts
}

// relabel exchanges the classes of two cohorts, or merges them, while that gains.
func (s *search) relabel(ctx context.Context, found outcome) outcome {
	if ctx.Err() != nil {
		return found
	}
	return better(found, s.outcomeOf(newRelabeller(s.instance, found.class).apply(ctx, found.class)))
}

// apply returns the classes after all exchanges and mergers that gain.
func (r *relabeller) apply(ctx context.Context, class []int32) []int32 {
	for gained := true; gained && ctx.Err() == nil; {
		gained = r.exchange() || r.merge()
	}
	class = slices.Clone(class)
	for v, p := range class {
		if p != None {
			class[v] = int32(r.label[r.joined[p]])
		}
	}
	return class
}

func newRelabeller(in *instance, class []int32) *relabeller {
	k := in.classes
	r := &relabeller{instance: in, mayEmpty: in.mustClose(), size: in.loads(class), label: lists.Identity[int](k), joined: lists.Identity[int](k)}
	for range k {
		r.cost, r.ties = append(r.cost, make([]int64, k)), append(r.ties, make([]int64, k))
	}
	row, raw := make([]int64, k), make([]float64, k)
	for v, p := range class {
		if p == None {
			continue
		}
		in.baseRow(uint32(v), row, raw)
		for q, cost := range row {
			r.cost[p][q] += cost
		}
		friends, weights := in.Edges(uint32(v))
		for i, friend := range friends {
			if q := class[friend]; q != None {
				r.ties[p][q] += in.scale.Half(weights[i])
			}
		}
	}
	return r
}

func (r *relabeller) fits(users int64, p int) bool {
	return r.holds(p, users) || users == 0 && r.mayEmpty
}

func (r *relabeller) exchange() (gained bool) {
	for a := range r.label {
		for b := range a {
			p, q := r.label[a], r.label[b]
			if r.cost[a][q]+r.cost[b][p] < r.cost[a][p]+r.cost[b][q] && r.fits(r.size[a], q) && r.fits(r.size[b], p) {
				r.label[a], r.label[b], gained = q, p, true
			}
		}
	}
	return gained
}

// merge offers each cohort its best merger, in the class of either or in an empty one.
func (r *relabeller) merge() (gained bool) {
	for a := range r.label {
		most, with, host := int64(0), None, None
		for b := range a {
			if r.ties[a][b] == 0 || r.size[a] == 0 || r.size[b] == 0 {
				continue
			}
			now := r.cost[a][r.label[a]] + r.cost[b][r.label[b]] + r.ties[a][b]
			for c, p := range r.label {
				gain := now - r.cost[a][p] - r.cost[b][p]
				if gain > most && (c == a || c == b || r.size[c] == 0) && r.holds(p, r.size[a]+r.size[b]) &&
					(c == a || r.fits(0, r.label[a])) && (c == b || r.fits(0, r.label[b])) {
					most, with, host = gain, b, c
				}
			}
		}
		if with != None {
			r.join(a, host)
			r.join(with, host)
			gained = true
		}
	}
	return gained
}

func (r *relabeller) join(a, host int) {
	if a == host {
		return
	}
	r.size[host], r.size[a] = r.size[host]+r.size[a], 0
	for c := range r.label {
		r.cost[host][c] += r.cost[a][c]
		r.ties[host][c] += r.ties[a][c]
		r.ties[c][host] = r.ties[host][c]
		r.cost[a][c], r.ties[a][c], r.ties[c][a] = 0, 0, 0
		if r.joined[c] == a {
			r.joined[c] = host
		}
	}
}
