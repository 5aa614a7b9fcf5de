package jobs

import (
	"context"
	"math"

	"github.com/kerf/kerf/graph"
	"github.com/kerf/kerf/internal/partition/refine"
)

// TotalWeight returns the sum of a level's edge weights.
func TotalWeight(ctx context.Context, env *Env, level *Level) (int64, error) {
	if !level.Shape.Weighted {
		return level.Edges(), nil
	}
	traffic, err := Measure(ctx, env, level, make([]int32, level.Shape.N), 1)
	return traffic.Total, err
}

// Price is a cost that each of Count vertices may incur, in a level's fixed point.
type Price struct {
	Each  float64
	Count int
}

// Fix returns the price as a whole number, and the power of two by which edges
// of that total weight must be scaled for it to be accurate and for no sum to
// overflow. A price above the total is lowered to just above it, which changes no choice.
func (p Price) Fix(total float64) (each int64, scale float64) {
	price := min(p.Each, total+1)
	room := func(scale float64) bool { return scale*(2*total+price*float64(p.Count)) <= graph.MaxTotalWeight/2 }
	for scale = 1; math.Abs(price*scale-math.Round(price*scale)) > 0.01*price*scale && room(2*scale); {
		scale *= 2
	}
	for scale*2*total > graph.MaxTotalWeight/4 {
		scale /= 2
	}
	return int64(min(math.Round(price*scale), graph.MaxTotalWeight/4/float64(max(1, p.Count)))), scale
}

// WithHomes returns a level in which each vertex that leaves its home, if that is
// not -1, costs as much as that many cut edges of mean weight. The edge
// weights may be scaled. The caller calls release once it has used the level.
func WithHomes(ctx context.Context, env *Env, level *Level, homes []int32, edges float64) (drawn *Level, release func(), err error) {
	total, err := TotalWeight(ctx, env, level)
	if err != nil {
		return nil, nil, err
	}
	price := Price{Each: edges * float64(max(1, total)) / float64(max(1, level.Edges()))}
	for _, home := range homes {
		if home >= 0 {
			price.Count++
		}
	}
	pull, scale := price.Fix(float64(total))
	drawn, release = new(*level), func() {}
	if scale != 1 {
		if drawn, err = Join(ctx, env, level.Vertices, Source{level, Numbers(0, level.Shape.N), scale}); err != nil {
			return nil, nil, err
		}
		release = drawn.Blocks.Release
	}
	drawn.Homes = refine.NewHomes(homes, pull)
	return drawn, release, nil
}

// Numbers returns the n vertices from first on.
func Numbers(first, n int) []uint32 {
	numbers := make([]uint32, n)
	for i := range numbers {
		numbers[i] = uint32(first + i)
	}
	return numbers
}
