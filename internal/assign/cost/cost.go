// Package cost says what each class costs each user. Costs are computed when
// asked for, so only a table of costs takes memory for each pair.
package cost

import "math"

// Model is a weighted sum of criteria. It is plain data, so it can be sent to a task.
type Model struct {
	Users, Classes int
	// The criteria that are not in use are nil.
	Places *Places
	Topics *Topics
	Table  *Table
}

// Table lists every cost: all classes of the first user, then of the next.
type Table struct {
	Weight float64
	Costs  []float64
}

// At returns what class p costs user v. It equals Row's entry exactly.
func (m *Model) At(v, p int) float64 {
	var one [1]float64
	m.fill(v, p, one[:])
	return one[0]
}

// Row fills row with what each class costs user v.
func (m *Model) Row(v int, row []float64) { m.fill(v, 0, row[:m.Classes]) }

func (m *Model) fill(v, first int, row []float64) {
	if m.Places != nil {
		m.Places.fill(v, first, row)
	} else {
		clear(row)
	}
	if m.Topics != nil {
		m.Topics.add(v, first, row)
	}
	if m.Table != nil {
		for i, cost := range m.Table.Costs[v*m.Classes+first:][:len(row)] {
			row[i] += m.Table.Weight * cost
		}
	}
}

// Select returns the model of the given users only, numbered in that order.
func (m *Model) Select(users []uint32) *Model {
	selected := &Model{Users: len(users), Classes: m.Classes}
	if m.Places != nil {
		places := *m.Places
		places.Users = selectRows(places.Users, 1, users)
		selected.Places = &places
	}
	if m.Topics != nil {
		topics := *m.Topics
		topics.Users = *topics.Users.Select(users)
		selected.Topics = &topics
	}
	if m.Table != nil {
		selected.Table = &Table{m.Table.Weight, selectRows(m.Table.Costs, m.Classes, users)}
	}
	return selected
}

func selectRows[T any](values []T, width int, rows []uint32) []T {
	selected := make([]T, 0, width*len(rows))
	for _, row := range rows {
		selected = append(selected, values[int(row)*width:][:width]...)
	}
	return selected
}

// Normalization names a way to bring costs to the scale of the edge weights.
type Normalization string

// The normalizations of Armenatzoglou et al., section 3.3.
const (
	Pessimistic Normalization = "pessimistic"
	Optimistic  Normalization = "optimistic"
	None        Normalization = "none"
)

// Constant returns the factor of the costs, for users whose edges have that
// total weight. Where the formula gives zero or divides by it, the factor is 1.
func (n Normalization) Constant(s *Survey, edgeWeight float64) float64 {
	k, degree := float64(s.Classes), 2*edgeWeight/float64(len(s.Closest))
	var c float64
	switch n {
	case Pessimistic:
		c = degree * (k - 1) / (2 * s.MeanMedian * k)
	case Optimistic:
		c = degree / (2 * s.MeanLeast * math.Sqrt(k))
	}
	if c > 0 && !math.IsInf(c, 0) {
		return c
	}
	return 1
}
