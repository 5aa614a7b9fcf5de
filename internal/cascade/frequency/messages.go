package frequency

import (
	"context"
	"math"

	"github.com/kerf/kerf/internal/runenv"
)

// Estimate is a mean with its 95% confidence interval, Mean-Margin to Mean+Margin.
type Estimate struct{ Mean, Margin float64 }

// IntervalGroups is how many independent groups an interval is drawn from.
const IntervalGroups = 8

// student has the 97.5% points of Student's distribution, by degrees of freedom.
var student = [IntervalGroups]float64{0, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365}

// Messages estimates the messages that a cascade sends under each partition, and
// last all the arcs that it uses, from the hits of the groups from first on.
// If only one of those has samples, the margins are 0.
func (table *Table) Messages(ctx context.Context, env *runenv.Env, first int, partitions ...[]int32) ([]Estimate, error) {
	var weighings []Weighing
	var shares []float64
	for group := first; group < len(table.Samples); group++ {
		if table.Samples[group] > 0 {
			weighings = append(weighings, table.Frequency(group, group+1))
			shares = append(shares, float64(table.Samples[group])/float64(sum(table.Samples[first:])))
		}
	}
	scores, err := table.Score(ctx, env, weighings, partitions...)
	if err != nil {
		return nil, err
	}
	estimates, freedom := make([]Estimate, len(partitions)+1), len(shares)-1
	for i := range estimates {
		var mean, squares float64
		for group, share := range shares {
			mean += share * scores[group][i]
		}
		for group, share := range shares {
			squares += share * (scores[group][i] - mean) * (scores[group][i] - mean)
		}
		estimates[i].Mean = mean
		if freedom > 0 {
			estimates[i].Margin = student[freedom] * math.Sqrt(squares/float64(freedom))
		}
	}
	return estimates, nil
}
