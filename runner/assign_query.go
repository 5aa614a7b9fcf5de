package runner

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/assign/solver"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/jobs"
)

// DefaultAlpha is the Alpha that the command uses unless told another.
const DefaultAlpha = 0.5

// AssignModel says what an assignment must keep to, and what it costs:
// Alpha * c * (the users' costs) + (1 - Alpha) * (the weight of cut edges).
type AssignModel struct {
	// ClassFile is a table of classes. Classes gives them in its place. With
	// neither, the classes are those of CostFile.
	ClassFile string
	Classes   []Class
	// CostFile, if set, has rows of user, class and cost. It must have all
	// pairs, unless MissingCost gives the cost of the rest.
	CostFile    string
	MissingCost *float64
	Mix         CostMix
	// Alpha is from 0 to 1. Zero ignores the costs; most callers want DefaultAlpha.
	Alpha float64
	// Normalize chooses c: "pessimistic", "optimistic" or "none". Empty means "pessimistic".
	Normalize string
	// Area, if set, has the only users who take part.
	Area *Area
}

// AssignQuery is a model and the way to solve it.
type AssignQuery struct {
	AssignModel
	// Method is "best", "local" or "game". Empty means "best".
	Method string
	// Start is an earlier result to start from, and StartFile one in a file. Set at most one.
	Start     *AssignResult
	StartFile string
	// Seed fixes the result. The command's default is 1.
	Seed uint64
}

// Location is a latitude and a longitude in degrees, or an x and a y: whichever the users have.
type Location = [2]float64

// Class is an event, an advertisement, or whatever else users are assigned to.
type Class struct {
	ID       string
	Location Location
	Topics   map[string]float64
	// Min and Max bound the class's users. A Max of 0 is no bound.
	Min, Max int
}

// CostMix weighs the kinds of cost. The zero value takes one kind alone: the
// table if there is one, else the distance, else the topics.
type CostMix struct{ Distance, Topics, Table float64 }

// Area is a circle if Radius is above 0, and else the box from Low to High.
// On the globe the radius is in kilometres, and a box may cross the 180th meridian.
type Area struct {
	Center    Location
	Radius    float64
	Low, High Location
}

func (q *AssignQuery) method() solver.Method { return solver.Method(cmp.Or(q.Method, "best")) }

func (m *AssignModel) normalization() cost.Normalization {
	return cost.Normalization(cmp.Or(m.Normalize, "pessimistic"))
}

func (q *AssignQuery) validate() error {
	switch {
	case !slices.Contains([]solver.Method{solver.Best, solver.Local, solver.Game}, q.method()):
		return fault.Inputf("there is no method %q: use best, local or game", q.Method)
	case q.Start != nil && q.StartFile != "":
		return fault.Inputf("the query has both a Start and a StartFile: set one")
	}
	return q.AssignModel.validate()
}

func (m *AssignModel) validate() error {
	isAmount := func(x float64) bool { return 0 <= x && x <= assign.Largest }
	switch {
	case !(0 <= m.Alpha && m.Alpha <= 1):
		return fault.Inputf("--alpha is %v: it must be from 0 to 1", m.Alpha)
	case !slices.Contains([]cost.Normalization{cost.Pessimistic, cost.Optimistic, cost.None}, m.normalization()):
		return fault.Inputf("there is no normalization %q: use pessimistic, optimistic or none", m.Normalize)
	case m.ClassFile != "" && len(m.Classes) > 0:
		return fault.Inputf("the query has both Classes and a ClassFile: set one")
	case m.ClassFile == "" && len(m.Classes) == 0 && (m.CostFile == "" || isStream(m.CostFile)):
		return fault.Inputf("there are no classes: give --classes, or a file of --costs that names them")
	case !isAmount(m.Mix.Distance) || !isAmount(m.Mix.Topics) || !isAmount(m.Mix.Table):
		return fault.Inputf("--mix has a weight that is not from 0 to %v: write it like distance=1,topics=20", assign.Largest)
	case m.Mix != CostMix{} && (m.Mix.Table > 0) != (m.CostFile != ""):
		return fault.Inputf("--costs and a table weight in --mix go together: give both, such as --mix distance=1,table=2, or neither")
	case m.MissingCost != nil && m.CostFile == "":
		return fault.Inputf("--missing-cost has no effect without --costs: add that, or leave it out")
	case m.MissingCost != nil && !isAmount(*m.MissingCost):
		return fault.Inputf("--missing-cost is %v: it must be from 0 to %v", *m.MissingCost, assign.Largest)
	}
	return nil
}

func (m *AssignModel) readClasses(ctx context.Context, env *jobs.Env, users *assign.Users) (*assign.Classes, error) {
	switch {
	case m.ClassFile != "":
		return assign.ReadClasses(ctx, env, m.ClassFile)
	case len(m.Classes) == 0:
		return assign.ClassesOfCosts(ctx, env, m.CostFile, users)
	}
	classes := &assign.Classes{Source: "the query", Space: users.Space}
	for i, c := range m.Classes {
		class := assign.Class{ID: c.ID, Location: c.Location, Topics: c.Topics, Min: min(int64(c.Min), assign.Unlimited), Max: min(cmp.Or(int64(c.Max), assign.Unlimited), assign.Unlimited)}
		if err := classes.Add(class); err != nil {
			return nil, fault.Inputf("Classes[%d]: %w", i, err)
		}
	}
	return classes, nil
}

// usersIn returns the users in the area, in rising order.
func (a *Area) usersIn(users *assign.Users) ([]uint32, error) {
	space := users.Space
	if err := cmp.Or(space.Check(a.Center), space.Check(a.Low), space.Check(a.High)); err != nil {
		return nil, fault.Inputf("--area: %w", err)
	}
	switch {
	case space == assign.Nowhere:
		return nil, fault.Inputf("--area needs to know where users are: give --users the columns lat and lon, or x and y")
	case a.Radius < 0 || math.IsNaN(a.Radius):
		return nil, fault.Inputf("--area has the radius %v: it must be above 0", a.Radius)
	case a.Low[0] > a.High[0] || a.Low[1] > a.High[1] && space == assign.Plane:
		return nil, fault.Inputf("--area runs from %v down to %v: give the lower corner first", a.Low, a.High)
	}
	places := &cost.Places{Weight: 1, Sphere: space == assign.Sphere, Users: users.Points, Classes: []cost.Point{space.Point(a.Center)}}
	fromCenter := cost.Model{Classes: 1, Places: places}
	var inside []uint32
	for v, at := range users.Locations {
		if a.Radius > 0 && fromCenter.At(v, 0) <= a.Radius || a.Radius == 0 && a.boxHas(at) {
			inside = append(inside, uint32(v))
		}
	}
	if inside == nil {
		return nil, fault.Inputf("no user of %s is in the --area: widen it, and give it in %s", users.Path, space)
	}
	return inside, nil
}

func (a *Area) boxHas(at Location) bool {
	afterLow, beforeHigh := a.Low[1] <= at[1], at[1] <= a.High[1]
	wraps := a.Low[1] > a.High[1]
	return a.Low[0] <= at[0] && at[0] <= a.High[0] && (afterLow && beforeHigh || wraps && (afterLow || beforeHigh))
}
