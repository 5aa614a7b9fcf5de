package align

import (
	"maps"
	"math"
	"slices"

	"github.com/kerf/kerf/internal/lists"
)

// absent stands for an account that a user does not have.
const absent = -1

// anchorList has, for each user, the vertex in each network or absent. No vertex
// belongs to two users, and each user has at least two.
type anchorList [][]int32

// linker gathers rows of accounts into users. Rows that share an account are of one user.
type linker struct {
	// These have an entry for each network, for each user in turn. A user who has
	// been merged into a later one has no accounts.
	accounts []int32
	lines    []int64 // where each account was first named

	userOf [][]int32 // for each network and vertex: its user, counted from 1, or 0
}

// newLinker takes the number of vertices of each network.
func newLinker(sizes []int) *linker {
	return &linker{userOf: lists.Map(sizes, func(n int) []int32 { return make([]int32, n) })}
}

// conflict says that one account is linked to two others in one network.
type conflict struct {
	Network, OtherNetwork int
	Account               int32
	Others                [2]int32
	Lines                 [2]int64
}

// Add links a row's accounts, of which there are two or more. It changes the slice.
func (l *linker) Add(accounts []int32, line int64) *conflict {
	count, lines := len(accounts), slices.Repeat([]int64{line}, len(accounts))
	place := len(l.accounts) // that of an earlier user is used again, so repeated rows take no memory
	for network, account := range slices.Clone(accounts) {
		if account == absent || l.userOf[network][account] == 0 {
			continue
		}
		place = int(l.userOf[network][account]-1) * count
		for other, theirs := range l.accounts[place:][:count] {
			switch mine := accounts[other]; {
			case theirs == absent:
			case mine != absent && mine != theirs:
				return &conflict{network, other, account, [2]int32{theirs, mine}, [2]int64{l.lines[place+other], lines[other]}}
			default:
				accounts[other], lines[other], l.accounts[place+other] = theirs, l.lines[place+other], absent
			}
		}
	}
	if place == len(l.accounts) {
		l.accounts, l.lines = append(l.accounts, accounts...), append(l.lines, lines...)
	}
	copy(l.accounts[place:], accounts)
	copy(l.lines[place:], lines)
	for network, account := range accounts {
		if account != absent {
			l.userOf[network][account] = int32(1 + place/count)
		}
	}
	return nil
}

// Anchors returns the users in an order that does not depend on the rows'.
func (l *linker) Anchors() anchorList {
	anchors := make(anchorList, 0, len(l.accounts)/len(l.userOf))
	for accounts := range slices.Chunk(l.accounts, len(l.userOf)) {
		if slices.Max(accounts) != absent {
			anchors = append(anchors, accounts)
		}
	}
	slices.SortFunc(anchors, slices.Compare)
	return anchors
}

// Together counts the users whose accounts are all in one part.
func (anchors anchorList) Together(parts [][]int32) (together int) {
	for _, accounts := range anchors {
		first, same := int32(-1), true
		for network, v := range accounts {
			if v != absent {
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
func (anchors anchorList) NMI(parts [][]int32) float64 {
	var sum, shared float64
	for a := range parts {
		for b := range a {
			inA, inB, inBoth, count := map[int64]float64{}, map[int64]float64{}, map[int64]float64{}, 0.0
			for _, accounts := range anchors {
				if u, v := accounts[a], accounts[b]; u != absent && v != absent {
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
