package assign

import (
	"cmp"
	"math"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/fault"
)

// Area is runner.Area.
type Area struct {
	Center    Location
	Radius    float64
	Low, High Location
}

// usersIn returns the users in the area, in rising order.
func (a *Area) usersIn(users *userTable) ([]uint32, error) {
	space := users.Space
	if err := cmp.Or(space.Check(a.Center), space.Check(a.Low), space.Check(a.High)); err != nil {
		return nil, fault.Inputf("--area: %w", err)
	}
	switch {
	case space == nowhere:
		return nil, fault.Inputf("--area needs to know where users are: give --users the columns lat and lon, or x and y")
	case a.Radius < 0 || math.IsNaN(a.Radius):
		return nil, fault.Inputf("--area has the radius %v: it must be above 0", a.Radius)
	case a.Low[0] > a.High[0] || a.Low[1] > a.High[1] && space == plane:
		return nil, fault.Inputf("--area runs from %v down to %v: give the lower corner first", a.Low, a.High)
	}
	places := &cost.Places{Weight: 1, Sphere: space == sphere, Users: users.Points, Classes: []cost.Point{space.Point(a.Center)}}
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
