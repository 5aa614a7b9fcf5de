package runner

import (
	"github.com/kerf/kerf/internal/assign"
	"github.com/kerf/kerf/internal/lists"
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
	// Preset is "fast" for the Method "local", "paper" for "game", or "strong" for
	// five searches by "best". Empty or "default" leaves it to Method.
	Preset string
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

func (m *AssignModel) model() assign.Model {
	return assign.Model{
		ClassFile: m.ClassFile, Classes: lists.Map(m.Classes, func(c Class) assign.GivenClass { return assign.GivenClass(c) }),
		CostFile: m.CostFile, MissingCost: m.MissingCost, Mix: assign.CostMix(m.Mix), Alpha: m.Alpha, Normalize: m.Normalize, Area: (*assign.Area)(m.Area),
	}
}

func (q *AssignQuery) request() assign.Request {
	request := assign.Request{Model: q.model(), Preset: q.Preset, Method: q.Method, StartFile: q.StartFile, Seed: q.Seed}
	if q.Start != nil {
		request.Start = q.Start.current()
	}
	return request
}
