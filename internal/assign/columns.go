package assign

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"unicode"

	"github.com/kerf/kerf/internal/assign/cost"
	"github.com/kerf/kerf/internal/format"
)

// Location is a latitude and a longitude in degrees, or an x and a y.
type Location = [2]float64

// coordinates says what kind of locations a table has.
type coordinates int

const (
	nowhere coordinates = iota
	sphere
	plane
)

func (s coordinates) String() string {
	return [...]string{"no coordinates", "lat and lon", "x and y"}[s]
}

// largest bounds coordinates, costs and weights, so that their squares and sums are finite.
const largest = 1e100

// Check says why a location is not in the space.
func (s coordinates) Check(at Location) error {
	switch {
	case s == sphere && !(math.Abs(at[0]) <= 90):
		return fmt.Errorf("the latitude %v is not from -90 to 90: check that lat and lon are not exchanged, or name plane coordinates x and y", at[0])
	case s == sphere && !(math.Abs(at[1]) <= 180):
		return fmt.Errorf("the longitude %v is not from -180 to 180: give degrees east, and negative ones for west", at[1])
	case !(max(math.Abs(at[0]), math.Abs(at[1])) <= largest):
		return fmt.Errorf("the coordinates %v are not from %v to %v: use larger units", at, -largest, largest)
	}
	return nil
}

// Point returns a location as the costs take it.
func (s coordinates) Point(at Location) cost.Point {
	if s == sphere {
		return cost.OnSphere(at[0], at[1])
	}
	return cost.Point{X: at[0], Y: at[1]}
}

// The tables of users and of classes start with the same columns.
const (
	idColumn = iota
	latColumn
	lonColumn
	xColumn
	yColumn
	topicsColumn
	ownColumns
)

func columnsWith(ids []string, own ...format.Column) []format.Column {
	return append([]format.Column{
		idColumn:     {Names: ids},
		latColumn:    optional("lat", "latitude"),
		lonColumn:    optional("lon", "lng", "long", "longitude"),
		xColumn:      optional("x"),
		yColumn:      optional("y"),
		topicsColumn: optional("topics", "topic", "interests", "tags"),
	}, own...)
}

func optional(names ...string) format.Column { return format.Column{Names: names, Optional: true} }

var (
	userNames  = []string{"user", "user id", "id", "vertex", "node", "node id", "uid", "username", "name"}
	classNames = []string{"class", "class id", "event", "event id", "venue", "venue id"}
)

// locationOf reads a row's location. The space is that of the earlier rows, unless it is the first.
func locationOf(row *format.Table, space *coordinates, first bool) (at Location, err error) {
	found, column := nowhere, latColumn
	switch {
	case row.Has(latColumn) && row.Has(lonColumn):
		found = sphere
	case row.Has(xColumn) && row.Has(yColumn):
		found, column = plane, xColumn
	case row.Has(latColumn) || row.Has(lonColumn) || row.Has(xColumn) || row.Has(yColumn):
		return at, row.Errorf("the header names only one coordinate: name both lat and lon, or both x and y")
	}
	if !first && found != *space {
		return at, row.Errorf("this file has %s, but an earlier one has %s: give all the same columns", found, *space)
	}
	*space = found
	if found == nowhere {
		return at, nil
	}
	for i := range at {
		cell := row.Cell(column + i)
		if len(cell) == 0 {
			return at, row.Errorf("%.60q lacks a coordinate, and so has no cost: give it %s", row.Cell(idColumn), found)
		}
		// Degrees have no thousands, so either mark is a decimal one.
		if at[i], err = decimal(cell); err != nil || found == plane || math.IsNaN(at[i]) {
			if at[i], err = row.Number(column + i); err != nil {
				return at, err
			}
		}
	}
	if err := found.Check(at); err != nil {
		return at, row.Errorf("%v", err)
	}
	return at, nil
}

// decimal reads a number with a decimal point or a decimal comma.
func decimal(text []byte) (float64, error) {
	if bytes.IndexByte(text, ',') >= 0 {
		text = bytes.Replace(text, []byte{','}, []byte{'.'}, 1)
	}
	return strconv.ParseFloat(string(text), 64)
}

// parseTopics calls add for each topic of a cell such as "jazz:0.8 rock" or
// "[0.1, 0, 0.7]". A name alone weighs 1. Numbers alone are weights, and their
// topics are named by their places from 1.
func parseTopics(cell []byte, add func(name []byte, weight float64)) error {
	words, numbers := topicWords(cell), true
	for _, word := range words {
		x, err := decimal(word)
		numbers = numbers && err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
	}
	for place, word := range words {
		name, text := word, []byte{'1'}
		if colon := bytes.LastIndexByte(word, ':'); colon >= 0 {
			name, text = word[:colon], word[colon+1:]
		} else if numbers {
			name, text = strconv.AppendInt(nil, int64(place+1), 10), word
		}
		weight, err := decimal(text)
		if err != nil || len(name) == 0 || !(math.Abs(weight) <= largest) {
			return fmt.Errorf("the topic %.40q is not a name, a number or name:number: write the cell like jazz:0.8 rock:0.2", word)
		}
		add(bytes.ToLower(name), weight)
	}
	return nil
}

// topicWords cuts at blanks, bars, semicolons, brackets, and commas that are not decimal ones.
func topicWords(cell []byte) (words [][]byte) {
	fields := bytes.FieldsFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || c == '|' || c == ';' || c == '[' || c == ']' })
	for _, field := range fields {
		colon := bytes.LastIndexByte(field, ':')
		if _, err := decimal(field[colon+1:]); err == nil && (colon >= 0 || len(fields) > 1) && bytes.IndexByte(field[:colon+1], ',') < 0 && field[len(field)-1] != ',' {
			words = append(words, field)
		} else {
			words = append(words, bytes.FieldsFunc(field, func(c rune) bool { return c == ',' })...)
		}
	}
	return words
}
