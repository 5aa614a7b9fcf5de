package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/kerf/kerf/runner"
)

func assignmentLines(r *runner.AssignResult) []summaryLine {
	var sizes, closed []string
	smallest, largest := r.Users, 0
	for _, class := range r.Classes {
		if class.Closed {
			closed = append(closed, class.ID)
			continue
		}
		sizes = append(sizes, class.ID+" "+grouped(class.Size))
		smallest, largest = min(smallest, class.Size), max(largest, class.Size)
	}
	lines := append(graphLines(r.Graph), linef("users", "%s", grouped(r.Users)))
	if len(sizes) > 0 {
		lines = append(lines, linef("classes", "%s, of %s to %s users: %s", grouped(len(sizes)), grouped(smallest), grouped(largest), firstFew(sizes)))
	}
	if len(closed) > 0 {
		lines = append(lines, linef("closed", "%s with too few users for the min: %s", counted(len(closed), "class", "classes"), firstFew(closed)))
	}
	if len(r.LeftOut) > 0 {
		lines = append(lines, linef("left out", "%s without a seat: %s", counted(len(r.LeftOut), "user", "users"), firstFew(r.LeftOut)))
	}
	if r.MeanDistance != nil {
		lines = append(lines, linef("distance", "%s %s from a user to the class, on average", mean(*r.MeanDistance), cmp.Or(r.DistanceUnit, "units of x and y")))
	}
	if r.MeanDistance == nil || *r.MeanDistance != r.MeanCost {
		lines = append(lines, linef("cost", "%s for a user, on average", mean(r.MeanCost)))
	}
	return append(lines,
		linef("friendships", "%.1f%% kept within a class; those between classes weigh %s", 100*r.FriendshipsKept, amount(r.SocialCost)),
		linef("objective", "%s (costs and parted friends together, at --alpha %v; lower is better)", amount(r.Objective), r.Alpha),
		linef("stability", "%s", stabilityText(r)))
}

func firstFew(items []string) string {
	const few = 8
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %s more (--json lists all)", strings.Join(items[:few-3], ", "), grouped(len(items)-few+3))
}

func stabilityText(r *runner.AssignResult) string {
	movers := fmt.Sprintf("%s (%.1f%%) would rather move", counted(r.WouldMove, "user", "users"), 100*float64(r.WouldMove)/float64(max(1, r.Users)))
	switch {
	case !r.Equilibrium && r.Method != "":
		return movers + ", at their friends' expense; with --method game nobody would"
	case !r.Equilibrium:
		return movers
	case !r.PairwiseStable:
		return "no user would rather move, but some would swap classes"
	}
	return "no user would rather move or swap"
}
