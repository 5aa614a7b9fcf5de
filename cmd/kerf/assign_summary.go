package main

import (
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
	return append(lines,
		linef("assignment cost", "%s (normalized by %.4g)", amount(r.AssignmentCost), r.Normalization),
		linef("social cost", "%s (edges between classes)", amount(r.SocialCost)),
		linef("objective", "%s (alpha %v)", amount(r.Objective), r.Alpha),
		linef("equilibrium", "%s", stabilityText(r)))
}

func firstFew(items []string) string {
	const few = 8
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %s more (--json lists all)", strings.Join(items[:few-3], ", "), grouped(len(items)-few+3))
}

func stabilityText(r *runner.AssignResult) string {
	switch {
	case !r.Equilibrium:
		return "no: " + counted(r.WouldMove, "user", "users") + " would move"
	case !r.PairwiseStable:
		return "yes, but some users would swap"
	}
	return "yes, and pairwise stable"
}
