package dataset

import (
	"crypto/sha256"
	"fmt"
	"io"
	"reflect"
)

// renamedLayouts keeps a release's data sets readable after their Go types were
// renamed. It maps the layoutOf that the release stored to the encodingOf the type.
var renamedLayouts = map[string]string{
	"5fe8a4efe84b7e0c": "898dadd82113dae6", // *assign.Shard
	"5ffb4855b03cd81b": "9a128972dd26ed7f", // assign.Reply
	"fe51688d67c01e36": "7133be575958941a", // cascades.record
	"0928f547f95e7b1c": "6b62d1b652ac4d49", // communities.blockStrengths
	"ee5c19c1fa0d99ae": "5fbb264dcff9c843", // communities.playedLane
	"b34ac1d782ae2091": "72e319944a020718", // community.Census
	"8b46c7ddc9e4a23d": "24dfadc538a47f82", // format.Names
	"d3d6a0c48b594f28": "b73eb608b4c3bb3d", // ingest.parsed
	"6e4299c5e1593508": "42c82df6fa4bc8ec", // metrics.Traffic
	"9a3685f2743c85d2": "75847cbb5455b6e1", // shard.Rows
}

// layoutOf returns a hash that changes when the encoding of t, or the meaning of a field, may have.
func layoutOf(t reflect.Type) string { return hashType(t, true) }

// encodingOf is like layoutOf, but ignores the names of types and fields.
func encodingOf(t reflect.Type) string { return hashType(t, false) }

func hashType(t reflect.Type, withNames bool) string {
	digest := sha256.New()
	describe(digest, t, withNames, map[reflect.Type]bool{})
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

func describe(w io.Writer, t reflect.Type, withNames bool, seen map[reflect.Type]bool) {
	if withNames {
		fmt.Fprint(w, t, " ")
	}
	fmt.Fprint(w, t.Kind(), "(")
	defer fmt.Fprint(w, ")")
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		describe(w, t.Elem(), withNames, seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if withNames {
				fmt.Fprint(w, field.Name, " ")
			}
			describe(w, field.Type, withNames, seen)
		}
	}
}
