package align

import (
	"maps"
	"math"
	"slices"
)

// absent stands for an account that a user does not have.
const absent = -1

// anchorList has, for each user, the vertex in each network or absent. No vertex
// belongs to two users, and each user has at least two.
type anchorList [][]int32

// linker gathers rows of accounts into users. Rows that share an account are of one user.
type linker struct {
	users  []linkedUser
	userOf []map[int32]int // for each network, by vertex
}

type linkedUser struct {
	accounts []int32 // nil once merged into another user
	lines    []int64 // where each account was first named
}

func newLinker(networks int) *linker {
	l := &linker{userOf: make([]map[int32]int, networks)}
	for network := range l.userOf {
		l.userOf[network] = map[int32]int{}
	}
	return l
}

// conflict says that one account is linked to two others in one network.
type conflict struct {
	Network, OtherNetwork int
	Account               int32
	Others                [2]int32
	Lines                 [2]int64
}

// Add links a row's accounts, of which there are two or more. It keeps the slice.
func (l *linker) Add(accounts []int32, line int64) *conflict {
	user := linkedUser{accounts, slices.Repeat([]int64{line}, len(accounts))}
	for network, account := range slices.Clone(accounts) {
		at, known := l.userOf[network][account]
		if !known || l.users[at].accounts == nil {
			continue
		}
		earlier := l.users[at]
		for other, theirs := range earlier.accounts {
			switch mine := user.accounts[other]; {
			case theirs == absent:
			case mine != absent && mine != theirs:
				return &conflict{network, other, account, [2]int32{theirs, mine}, [2]int64{earlier.lines[other], user.lines[other]}}
			default:
				user.accounts[other], user.lines[other] = theirs, earlier.lines[other]
			}
		}
		l.users[at] = linkedUser{}
	}
	for network, account := range user.accounts {
		if account != absent {
			l.userOf[network][account] = len(l.users)
		}
	}
	l.users = append(l.users, user)
	return nil
}

// Anchors returns the users in an order that does not depend on the rows'.
func (l *linker) Anchors() (anchors anchorList) {
	for _, user := range l.users {
		if user.accounts != nil {
			anchors = append(anchors, user.accounts)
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
