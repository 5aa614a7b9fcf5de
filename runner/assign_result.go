package runner

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/jobs"
)

// AssignResult is an assignment and its summary, which is its JSON form.
type AssignResult struct {
	Graph GraphSummary `json:"graph"`
	// Users counts those who take part, with friends or without.
	Users int `json:"users"`
	// Objective is Alpha*Normalization*AssignmentCost + (1-Alpha)*SocialCost.
	Objective     float64 `json:"objective"`
	Alpha         float64 `json:"alpha"`
	Normalization float64 `json:"normalization"`
	// AssignmentCost sums the users' costs, and SocialCost the weights of the
	// edges between classes. Users who are left out add to neither.
	AssignmentCost float64        `json:"assignment_cost"`
	SocialCost     float64        `json:"social_cost"`
	Classes        []ClassSummary `json:"classes"`
	// LeftOut has the ids of the users without a class.
	LeftOut []string `json:"left_out"`
	// Equilibrium is whether WouldMove is 0. That counts the users who, paying
	// half of each cut edge, gain by a move that the capacities allow.
	Equilibrium bool `json:"equilibrium"`
	WouldMove   int  `json:"would_move"`
	// PairwiseStable is whether no two such users would swap classes.
	PairwiseStable bool `json:"pairwise_stable"`
	// Valid is whether BrokenCapacities, a count of classes, and SplitGroups
	// are 0. Only EvaluateAssignment can find otherwise.
	Valid            bool `json:"valid"`
	BrokenCapacities int  `json:"broken_capacities"`
	SplitGroups      int  `json:"split_groups"`
	// Method and Rounds are empty from EvaluateAssignment.
	Method  string  `json:"method,omitempty"`
	Rounds  int     `json:"rounds,omitempty"`
	Seconds float64 `json:"seconds"`

	// Assignment has each user's place in Classes, or -1 for one who is left out.
	Assignment []int32 `json:"-"`
	cast       cast
}

// ClassSummary describes a class of an assignment.
type ClassSummary struct {
	ID   string `json:"id"`
	Size int    `json:"size"`
	Min  int    `json:"min"`
	Max  *int   `json:"max"` // nil if there is none
	// Closed says that the class is empty because its minimum cannot be met.
	Closed bool `json:"closed"`
}

// cast is who takes part in a query. The users and the classes have their locations.
type cast struct {
	users   *assign.Users
	classes *assign.Classes
	inArea  []uint32 // nil if all users take part
}

// user returns the number in users of the one who is i-th to take part.
func (c *cast) user(i int) uint32 {
	if c.inArea == nil {
		return uint32(i)
	}
	return c.inArea[i]
}

// ofCast returns, of a value for each user, those of the users who take part.
func ofCast[T any](c *cast, values []T) []T {
	if c.inArea == nil || values == nil {
		return values
	}
	chosen := make([]T, len(c.inArea))
	for i, v := range c.inArea {
		chosen[i] = values[v]
	}
	return chosen
}

// ID returns the id of the user of Assignment[i].
func (r *AssignResult) ID(i int) string { return string(r.cast.users.AppendID(nil, r.cast.user(i))) }

// Class returns the id of a user's class, if the user took part and was not left out.
func (r *AssignResult) Class(user string) (class string, ok bool) {
	v, ok := r.cast.users.Lookup([]byte(user))
	i := int(v)
	if ok && r.cast.inArea != nil {
		i, ok = slices.BinarySearch(r.cast.inArea, v)
	}
	if !ok || r.Assignment[i] == solver.None {
		return "", false
	}
	return r.Classes[r.Assignment[i]].ID, true
}

// carriedTo returns the class of each user of another query, or None.
func (r *AssignResult) carriedTo(c *cast) []int32 {
	classes := slices.Repeat([]int32{solver.None}, c.users.Len())
	for i, p := range r.Assignment {
		v, known := r.cast.user(i), true
		if r.cast.users != c.users {
			v, known = c.users.Lookup([]byte(r.ID(i)))
		}
		if known && p != solver.None {
			if class, ok := c.classes.Lookup([]byte(r.Classes[p].ID)); ok {
				classes[v] = class
			}
		}
	}
	return classes
}

// count fills in what follows from the Assignment and the closed classes, which may be nil.
func (r *AssignResult) count(closed []bool) {
	for p, class := range r.cast.classes.List {
		summary := ClassSummary{ID: class.ID, Min: int(class.Min), Closed: closed != nil && closed[p]}
		if class.Max < assign.Unlimited {
			summary.Max = new(int(class.Max))
		}
		r.Classes = append(r.Classes, summary)
	}
	r.LeftOut = []string{}
	for i, p := range r.Assignment {
		if p == solver.None {
			r.LeftOut = append(r.LeftOut, r.ID(i))
		} else {
			r.Classes[p].Size++
		}
	}
	for _, class := range r.Classes {
		if class.Size < class.Min && !class.Closed || class.Max != nil && class.Size > *class.Max {
			r.BrokenCapacities++
		}
	}
	r.SplitGroups = splitGroups(ofCast(&r.cast, r.cast.users.Groups), r.Assignment)
	r.Users, r.Valid = len(r.Assignment), r.BrokenCapacities+r.SplitGroups == 0
}

func splitGroups(groups, classes []int32) int {
	first, split := map[int32]int32{}, map[int32]bool{}
	for i, group := range groups {
		if class, seen := first[group]; !seen {
			first[group] = classes[i]
		} else if class != classes[i] && group != solver.None {
			split[group] = true
		}
	}
	return len(split)
}

// write writes each user's id and class, which is empty for one who is left out.
func (r *AssignResult) write(ctx context.Context, env *jobs.Env, path, to string) error {
	classes := [][]byte{{}}
	for _, class := range r.Classes {
		classes = append(classes, []byte(class.ID))
	}
	return writeTable(ctx, env, path, to, []columnar.Field{textColumn("id"), textColumn("class")}, func(table *format.TableWriter) (err error) {
		var id []byte
		for i := 0; i < len(r.Assignment) && err == nil; i++ {
			id = r.cast.users.AppendID(id[:0], r.cast.user(i))
			table.Text(id)
			table.Text(classes[r.Assignment[i]+1])
			err = table.EndRow()
		}
		return err
	})
}
