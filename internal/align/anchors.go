package align

import "slices"

// Absent stands for an account that a user does not have.
const Absent = -1

// Anchors has, for each user, the vertex in each network or Absent. No vertex
// belongs to two users, and each user has at least two.
type Anchors [][]int32

// Linker gathers rows of accounts into users. Rows that share an account are of one user.
type Linker struct {
	users  []linkedUser
	userOf []map[int32]int // for each network, by vertex
}

type linkedUser struct {
	accounts []int32 // nil once merged into another user
	lines    []int64 // where each account was first named
}

// NewLinker returns a Linker for that many networks.
func NewLinker(networks int) *Linker {
	l := &Linker{userOf: make([]map[int32]int, networks)}
	for network := range l.userOf {
		l.userOf[network] = map[int32]int{}
	}
	return l
}

// Conflict says that one account is linked to two others in one network.
type Conflict struct {
	Network, OtherNetwork int
	Account               int32
	Others                [2]int32
	Lines                 [2]int64
}

// Add links a row's accounts, of which there are two or more. It keeps the slice.
func (l *Linker) Add(accounts []int32, line int64) *Conflict {
	user := linkedUser{accounts, slices.Repeat([]int64{line}, len(accounts))}
	for network, account := range slices.Clone(accounts) {
		at, known := l.userOf[network][account]
		if !known || l.users[at].accounts == nil {
			continue
		}
		earlier := l.users[at]
		for other, theirs := range earlier.accounts {
			switch mine := user.accounts[other]; {
			case theirs == Absent:
			case mine != Absent && mine != theirs:
				return &Conflict{network, other, account, [2]int32{theirs, mine}, [2]int64{earlier.lines[other], user.lines[other]}}
			default:
				user.accounts[other], user.lines[other] = theirs, earlier.lines[other]
			}
		}
		l.users[at] = linkedUser{}
	}
	for network, account := range user.accounts {
		if account != Absent {
			l.userOf[network][account] = len(l.users)
		}
	}
	l.users = append(l.users, user)
	return nil
}

// Anchors returns the users in an order that does not depend on the rows'.
func (l *Linker) Anchors() (anchors Anchors) {
	for _, user := range l.users {
		if user.accounts != nil {
			anchors = append(anchors, user.accounts)
		}
	}
	slices.SortFunc(anchors, slices.Compare)
	return anchors
}
