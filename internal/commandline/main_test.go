package commandline

import (
	"errors"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
)

func TestPanicInTheDriverIsNotBadInput(t *testing.T) {
	app := NewApp("kerf", "", func(*cli.Context) error { panic(fault.Inputf("a bug")) })
	err := runApp(t.Context(), app, []string{"kerf"})
	if err == nil || errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), t.Name()+".func1") {
		t.Errorf("got %v, want an internal error with its stack", err)
	}
}
