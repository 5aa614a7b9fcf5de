package assign

import (
	"context"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/columnar"
	"github.com/kerf/kerf/internal/format"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/jobs"
)

// Result is an assignment, as runner.AssignResult describes.
type Result struct {
	Graph                                                       ingest.Summary
	Objective, Alpha, Normalization, AssignmentCost, SocialCost float64
	MeanCost, FriendshipsKept                                   float64
	MeanDistance                                                *float64
	DistanceUnit                                                string
	Users, WouldMove, BrokenCapacities, SplitGroups, Rounds     int
	Equilibrium, PairwiseStable, Valid                          bool
	Method                                                      string
	Classes                                                     []ClassSummary
	LeftOut                                                     []string
	Assignment                                                  []int32
	participants                                                participants
}

// ClassSummary is runner.ClassSummary.
type ClassSummary struct {
	ID     string
	Size   int
	Min    int
	Max    *int
	Closed bool
}

// participants holds the users who take part in a request, and its classes.
type participants struct {
	users   *userTable
	classes *classTable
	inArea  []uint32 // nil if all users take part
}

// user returns the number, among all users, of the i-th participant.
func (c *participants) user(i int) uint32 {
	if c.inArea == nil {
		return uint32(i)
	}
	return c.inArea[i]
}

// ofParticipants takes a value for each user, and returns those of the participants.
func ofParticipants[T any](c *participants, values []T) []T {
	if c.inArea == nil || values == nil {
		return values
	}
	return lists.Map(c.inArea, func(v uint32) T { return values[v] })
}

// ID returns the id of the user of Assignment[i].
func (r *Result) ID(i int) string {
	return string(r.participants.users.AppendID(nil, r.participants.user(i)))
}

// Class returns the id of a user's class, if the user took part and was not left out.
func (r *Result) Class(user string) (class string, ok bool) {
	v, ok := r.participants.users.Lookup([]byte(user))
	i := int(v)
	if ok && r.participants.inArea != nil {
		i, ok = slices.BinarySearch(r.participants.inArea, v)
	}
	if !ok || r.Assignment[i] == solver.None {
		return "", false
	}
	return r.Classes[r.Assignment[i]].ID, true
}

// carriedTo returns, for each user of another query, the class that it has here, or None.
func (r *Result) carriedTo(c *participants) []int32 {
	classes := slices.Repeat([]int32{solver.None}, c.users.Len())
	for i, p := range r.Assignment {
		v, known := r.participants.user(i), true
		if r.participants.users != c.users {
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
func (r *Result) count(closed []bool) {
	for p, class := range r.participants.classes.List {
		summary := ClassSummary{ID: class.ID, Min: int(class.Min), Closed: closed != nil && closed[p]}
		if class.Max < unlimited {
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
	r.SplitGroups = splitGroups(ofParticipants(&r.participants, r.participants.users.Groups), r.Assignment)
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
func (r *Result) write(ctx context.Context, env *jobs.Env, path, to string) error {
	classes := [][]byte{{}}
	for _, class := range r.Classes {
		classes = append(classes, []byte(class.ID))
	}
	return output.Table(ctx, env, path, to, []columnar.Field{output.Text("id"), output.Text("class")}, func(table *format.TableWriter) (err error) {
		var id []byte
		for i := 0; i < len(r.Assignment) && err == nil; i++ {
			id = r.participants.users.AppendID(id[:0], r.participants.user(i))
			table.Text(id)
			table.Text(classes[r.Assignment[i]+1])
			err = table.EndRow()
		}
		return err
	})
}
