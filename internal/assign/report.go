package assign

import (
	"context"
	"fmt"
	"slices"

	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/hash"
	"github.com/kerf/kerf/internal/ingest"
	"github.com/kerf/kerf/internal/lists"
	"github.com/kerf/kerf/internal/output"
	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

const (
	mostUsersMapped   = 4000
	mostClassesMapped = 300
	mostClassesListed = 30
)

func (r *Result) report(ctx context.Context, env *jobs.Env, path string, in ingest.Input) error {
	return output.Report(ctx, env, path, "Assignment", in.Name(), func() ([]report.Section, error) {
		bySize := lists.Identity[int](len(r.Classes))
		slices.SortStableFunc(bySize, func(p, q int) int { return r.Classes[q].Size - r.Classes[p].Size })
		return []report.Section{{
			Facts: []report.Fact{
				report.NewFact("Users", report.Number(r.Users), report.Number(len(r.LeftOut))+" left out"),
				r.costFact(),
				report.NewFact("Friendships kept", report.Percent(r.FriendshipsKept, 1), "both friends in one class"),
				report.NewFact("Objective", report.Number(r.Objective), "lower is better; alpha "+report.Number(r.Alpha)),
				report.NewFact("Would rather move", report.Number(r.WouldMove), report.Percent(r.WouldMove, r.Users)+" of the users"),
			},
			Figures: []report.Figure{r.mapFigure(bySize), r.classFigure(bySize)},
		}}, nil
	})
}

func (r *Result) costFact() report.Fact {
	if r.MeanDistance == nil {
		return report.NewFact("Mean cost", report.Number(r.MeanCost), "of a user's class")
	}
	return report.NewFact("Mean distance", report.Number(*r.MeanDistance)+" "+r.DistanceUnit, "from a user to the class")
}

func (r *Result) mapFigure(bySize []int) report.Figure {
	figure := report.Figure{Title: "Map of users and classes", Wide: true, Caption: "There is no map, since the users have no coordinates."}
	space := r.participants.users.Space
	if space == nowhere || r.Users == 0 {
		return figure
	}
	place := func(at Location, name, color string) report.Place {
		if space == sphere {
			at[0], at[1] = at[1], at[0]
		}
		return report.Place{X: at[0], Y: at[1], Name: name, Color: color}
	}
	var users, classes []report.Place
	for _, i := range sampleOf(r.Users, mostUsersMapped) {
		class, color := "left out", report.Muted
		if p := r.Assignment[i]; p != solver.None {
			class, color = r.Classes[p].ID, report.ClassColor(int(p))
		}
		name := report.Clip(r.ID(i)) + ": " + report.Clip(class)
		users = append(users, place(r.participants.users.Locations[r.participants.user(i)], name, color))
	}
	figure.Caption = "A dot is a user, in the colour of the user's class, or grey if left out."
	if r.participants.classes.Space == space {
		for _, p := range bySize[:min(len(bySize), mostClassesMapped)] {
			classes = append(classes, place(r.participants.classes.List[p].Location, report.Clip(r.Classes[p].ID), report.ClassColor(p)))
		}
		figure.Caption += " A ring is a class."
		if len(classes) < len(bySize) {
			figure.Caption += fmt.Sprintf(" Only the %d largest have one.", len(classes))
		}
	}
	if len(users) < r.Users {
		figure.Caption += fmt.Sprintf(" The users are a sample of %s.", report.Number(len(users)))
	}
	figure.Drawing = report.Map(users, classes, space == sphere)
	return figure
}

// sampleOf returns most of the numbers under n, or all: one at random from each of as many equal runs.
func sampleOf(n, most int) []int {
	sample, random := make([]int, min(n, most)), hash.Stream(1)
	for i := range sample {
		first, end := i*n/len(sample), (i+1)*n/len(sample)
		sample[i] = first + random.Below(end-first)
	}
	return sample
}

func (r *Result) classFigure(bySize []int) report.Figure {
	table := &report.Table{Head: []string{"Class", "Users", "Min", "Max"}}
	for _, p := range bySize[:min(len(bySize), mostClassesListed)] {
		class, most := r.Classes[p], report.Cell{Text: "none"}
		if class.Max != nil {
			most = report.NumberCell(*class.Max)
		}
		name, size := report.Cell{Text: report.Clip(class.ID), Color: report.ClassColor(p), Swatch: true}, report.CountBar(class.Size, r.Classes[bySize[0]].Size)
		size.Color = name.Color
		if class.Closed {
			size.Text = "closed"
		}
		table.Rows = append(table.Rows, []report.Cell{name, size, report.NumberCell(class.Min), most})
	}
	caption := "The largest first."
	if len(table.Rows) < len(bySize) {
		caption = fmt.Sprintf("The %d largest of %s.", len(table.Rows), report.Number(len(bySize)))
	}
	return report.Figure{Title: "Class sizes", Caption: caption, Wide: true, Table: table}
}
