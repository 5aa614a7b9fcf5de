// Package fault marks the errors that are the user's to mend, so that they are
// not retried and end the program with status 2.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, by errors.Is, every error made by Inputf.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Inputf formats an error about wrong usage or input. It should name the
// cause, the place and the cure.
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}
