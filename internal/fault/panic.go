package fault

import (
	"fmt"
	"runtime/debug"
)

// Panic is a fault in kerf itself, with the stack of the goroutine in which it arose.
type Panic struct {
	Cause any
	Stack []byte
}

func (p *Panic) Error() string { return fmt.Sprintf("internal error: %v\n\n%s", p.Cause, p.Stack) }

// Recovered wraps what recover returned. It must be called in the deferred
// function, while the stack still leads to the panic.
func Recovered(cause any) *Panic {
	if earlier, ok := cause.(*Panic); ok {
		return earlier
	}
	return &Panic{cause, debug.Stack()}
}
