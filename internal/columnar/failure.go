package columnar

import (
	"fmt"

	"github.com/kerf/kerf/internal/fault"
)

// Reading ends early by a panic with one of these two types, which the exported
// functions return as an error. Any other panic is a bug, and is passed on.
type (
	damage  string          // what is wrong with the file
	failure struct{ error } // not about damage
)

func require(sound bool, otherwise damage) {
	if !sound {
		panic(otherwise)
	}
}

// check takes a decoder's error for damage.
func check(err error) {
	if err != nil {
		panic(damage(err.Error()))
	}
}

func unsupported(what string, args ...any) {
	panic(failure{fault.Inputf("kerf cannot read "+what+": write the table again with the default options", args...)})
}

// contain runs a call of a library that panics on damaged data. The call must run no code of kerf's.
func contain(call func()) {
	defer func() {
		if cause := recover(); cause != nil {
			panic(damage(fmt.Sprint(cause)))
		}
	}()
	call()
}

// explain, when deferred, turns damage or a failure into an error.
func (f *File) explain(err *error) {
	switch cause := recover().(type) {
	case nil:
	case failure:
		*err = cause.error
	case damage:
		*err = fault.Inputf("the %s data is damaged or cut off (%.200s): copy or write the file again", f.name, cause)
	default:
		panic(cause) // the stack has not been unwound yet
	}
}
