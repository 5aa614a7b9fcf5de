package cost

import "math"

// earthRadius is the mean radius in kilometres.
const earthRadius = 6371.0088

// Point is a place in the plane, where Z is 0, or on the unit sphere.
type Point struct{ X, Y, Z float64 }

// OnSphere returns the point at a latitude and longitude in degrees.
func OnSphere(lat, lon float64) Point {
	sinLat, cosLat := math.Sincos(lat * math.Pi / 180)
	sinLon, cosLon := math.Sincos(lon * math.Pi / 180)
	return Point{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// Places makes the distance a cost: Euclidean, or on a Sphere in great-circle kilometres.
type Places struct {
	Weight         float64
	Sphere         bool
	Users, Classes []Point
}

func (pl *Places) fill(v, first int, row []float64) {
	user, classes := pl.Users[v], pl.Classes[first:][:len(row)]
	if !pl.Sphere {
		for i, class := range classes {
			x, y := user.X-class.X, user.Y-class.Y
			row[i] = pl.Weight * math.Sqrt(x*x+y*y)
		}
		return
	}
	diameter := pl.Weight * 2 * earthRadius
	for i, class := range classes {
		x, y, z := user.X-class.X, user.Y-class.Y, user.Z-class.Z
		if haversine := (x*x + y*y + z*z) / 4; haversine <= 0.5 {
			row[i] = diameter * asinOfRoot(haversine)
		} else {
			row[i] = diameter * (math.Pi/2 - asinOfRoot(max(0, 1-haversine)))
		}
	}
}

// asinSteps is how many parabolas stand in for asin(sqrt(h))/sqrt(h) as h runs
// from 0 to 1. They are good to 11 digits, and several times faster than math.Asin.
const asinSteps = 2048

var asinParabolas = func() (parabolas [asinSteps/2 + 1][3]float64) {
	ratio := func(step float64) float64 {
		root := math.Sqrt(max(step/asinSteps, 1e-30))
		return math.Asin(root) / root
	}
	for i := range parabolas {
		start, middle, end := ratio(float64(i)), ratio(float64(i)+0.5), ratio(float64(i)+1)
		parabolas[i] = [3]float64{start, 4*middle - 3*start - end, 2 * (start + end - 2*middle)}
	}
	return parabolas
}()

// asinOfRoot returns asin(sqrt(h)) for h from 0 to 0.5.
func asinOfRoot(h float64) float64 {
	step := int(h * asinSteps)
	t, c := h*asinSteps-float64(step), &asinParabolas[step]
	return math.Sqrt(h) * (c[0] + t*(c[1]+t*c[2]))
}
