package runner

import (
	"context"
	"time"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/lists"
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
	AssignmentCost float64 `json:"assignment_cost"`
	SocialCost     float64 `json:"social_cost"`
	// MeanCost is AssignmentCost over the users who have a class.
	MeanCost float64 `json:"mean_cost"`
	// MeanDistance is how far those are from it, if distance is among the costs.
	// DistanceUnit is "km", or empty for the unit of x and y.
	MeanDistance *float64 `json:"mean_distance,omitempty"`
	DistanceUnit string   `json:"distance_unit,omitempty"`
	// FriendshipsKept is the share, by weight, of the edges between users whose ends
	// are in one class. An edge of a user who is left out is not kept.
	FriendshipsKept float64        `json:"friendships_kept"`
	Classes         []ClassSummary `json:"classes"`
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
	found      assign.Result
}

// ClassSummary describes a class of an assignment.
type ClassSummary struct {
	ID   string `json:"id"`
	Size int    `json:"size"`
	Min  int    `json:"min"`
	Max  *int   `json:"max"` // nil if there is none
	// Closed says that the class is empty because not all minimums can be met.
	Closed bool `json:"closed"`
}

// ID returns the id of the user of Assignment[i].
func (r *AssignResult) ID(i int) string { return r.found.ID(i) }

// Class returns the id of a user's class, if the user took part and was not left out.
func (r *AssignResult) Class(user string) (class string, ok bool) { return r.current().Class(user) }

// current has any changes that the caller has made to Assignment.
func (r *AssignResult) current() *assign.Result {
	found := r.found
	found.Assignment = r.Assignment
	return &found
}

func driveAssign(ctx context.Context, runtime Runtime, c command[*assign.Result]) (*AssignResult, error) {
	began := time.Now()
	r, err := drive(ctx, runtime, c)
	if err != nil {
		return nil, err
	}
	return &AssignResult{
		Graph: GraphSummary(r.Graph), Users: r.Users, Objective: r.Objective, Alpha: r.Alpha, Normalization: r.Normalization,
		AssignmentCost: r.AssignmentCost, SocialCost: r.SocialCost, LeftOut: r.LeftOut,
		MeanCost: r.MeanCost, MeanDistance: r.MeanDistance, DistanceUnit: r.DistanceUnit, FriendshipsKept: r.FriendshipsKept,
		Classes:     lists.Map(r.Classes, func(class assign.ClassSummary) ClassSummary { return ClassSummary(class) }),
		Equilibrium: r.Equilibrium, WouldMove: r.WouldMove, PairwiseStable: r.PairwiseStable,
		Valid: r.Valid, BrokenCapacities: r.BrokenCapacities, SplitGroups: r.SplitGroups,
		Method: r.Method, Rounds: r.Rounds, Seconds: time.Since(began).Seconds(), Assignment: r.Assignment, found: *r,
	}, nil
}
