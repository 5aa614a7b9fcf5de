package graph

import (
	"math/big"
	"strconv"
)

// Limits says how much each of K parts should and may weigh. Its tables have
// Constraints entries for each part in turn.
type Limits struct {
	K           int
	Constraints int
	Target      []int64
	Max         []int64
	Min         []int64 // nil when no part has a minimum
}

// NewLimits shares each total among k parts. A part's target is its share,
// rounded up, and its maximum is floor((1+imbalance) * target). Shares are
// relative and positive; nil means equal ones. All numbers must be finite.
func NewLimits(totals []int64, k int, imbalance float64, shares []float64) Limits {
	size := k * len(totals)
	limits := Limits{K: k, Constraints: len(totals), Target: make([]int64, 0, size), Max: make([]int64, 0, size)}
	slack := new(big.Rat).Add(decimal(imbalance), big.NewRat(1, 1))
	sum := new(big.Rat)
	for _, share := range shares {
		sum.Add(sum, decimal(share))
	}
	for part := range k {
		if shares == nil && part > 0 {
			limits.Target = append(limits.Target, limits.Target[:len(totals)]...)
			limits.Max = append(limits.Max, limits.Max[:len(totals)]...)
			continue
		}
		share := big.NewRat(1, int64(k))
		if shares != nil {
			share.Quo(decimal(shares[part]), sum)
		}
		for _, total := range totals {
			target := -floorTimes(share, -total)
			limits.Target = append(limits.Target, target)
			limits.Max = append(limits.Max, floorTimes(slack, target))
		}
	}
	return limits
}

// decimal reads x as it was typed, so that 1.03 * 100 is 103 and not just under.
func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

func floorTimes(r *big.Rat, x int64) int64 {
	product := new(big.Int).Mul(r.Num(), big.NewInt(x))
	product.Div(product, r.Denom())
	if product.Cmp(big.NewInt(MaxTotalWeight)) > 0 {
		return MaxTotalWeight
	}
	return product.Int64()
}
