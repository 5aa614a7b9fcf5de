package align

import (
	"maps"
	"math"
	"slices"
)

// Together counts the users whose accounts are all in one part.
func (anchors Anchors) Together(parts [][]int32) (together int) {
	for _, accounts := range anchors {
		first, same := int32(-1), true
		for network, v := range accounts {
			if v != Absent {
				if first < 0 {
					first = parts[network][v]
				}
				same = same && parts[network][v] == first
			}
		}
		if same {
			together++
		}
	}
	return together
}

// NMI returns the normalised mutual information of the anchors' parts in two
// networks. For more it is the mean over the pairs, weighted by shared anchors.
func (anchors Anchors) NMI(parts [][]int32) float64 {
	var sum, shared float64
	for a := range parts {
		for b := range a {
			inA, inB, inBoth, count := map[int64]float64{}, map[int64]float64{}, map[int64]float64{}, 0.0
			for _, accounts := range anchors {
				if u, v := accounts[a], accounts[b]; u != Absent && v != Absent {
					x, y := int64(parts[a][u]), int64(parts[b][v])
					inA[x]++
					inB[y]++
					inBoth[x<<32|y]++
					count++
				}
			}
			nmi := 1.0 // if both put all anchors in one part
			if apart := entropy(inA, count) + entropy(inB, count); apart > 0 {
				nmi = 2 - 2*entropy(inBoth, count)/apart
			}
			sum, shared = sum+count*nmi, shared+count
		}
	}
	return sum / shared
}

func entropy(counts map[int64]float64, total float64) (nats float64) {
	for _, count := range slices.Sorted(maps.Values(counts)) { // sorted, to add in one order
		nats -= count / total * math.Log(count/total)
	}
	return nats
}
