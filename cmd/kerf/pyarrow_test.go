//go:build pyarrow

package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestPyarrow(t *testing.T) { testscript.Run(t, testscript.Params{Dir: "testdata/pyarrow"}) }
