//go:build unix

package main

import (
	"strings"
	"testing"
)

func TestEachLineBecomesAClique(t *testing.T) {
	var edges strings.Builder
	if err := writeCliques(&edges, strings.NewReader("1 2 3 \r\n\n4\n5\t1")); err != nil || edges.String() != "1 2\n1 3\n2 3\n5 1\n" {
		t.Errorf("got %q, error %v", edges.String(), err)
	}
}
