package parallel

// OwnerOf deals out the entries of a table among some owners. It does so in runs
// of 64, so that no two write to one cache line, or to one word of a set of bits.
func OwnerOf(entry uint32, owners int) int {
	return int(uint64(entry>>6*0x9e3779b1) * uint64(owners) >> 32)
}

// ForOwners calls body for each owner, side by side, and returns when all are done.
func ForOwners(owners int, body func(owner int)) {
	if owners == 1 { // For would call body itself, and a profile would count it as serial
		inTurn(1, 1, func(_, _, _ int) { body(0) })
		return
	}
	For(owners, owners, 1, func(_, owner, _ int) { body(owner) })
}
