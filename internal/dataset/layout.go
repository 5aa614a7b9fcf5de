package dataset

import (
	"crypto/sha256"
	"fmt"
	"io"
	"reflect"
)

// layoutOf returns a hash that changes when the encoding of t, or the meaning of a field, may have.
func layoutOf(t reflect.Type) string {
	digest := sha256.New()
	describe(digest, t, map[reflect.Type]bool{})
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

func describe(w io.Writer, t reflect.Type, seen map[reflect.Type]bool) {
	fmt.Fprint(w, t, t.Kind(), "(")
	defer fmt.Fprint(w, ")")
	if seen[t] {
		return
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array:
		describe(w, t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			fmt.Fprint(w, field.Name, " ")
			describe(w, field.Type, seen)
		}
	}
}
