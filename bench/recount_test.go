//go:build unix

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kerf/kerf/internal/graphtest"
)

func TestRecountReadsBothKindsOfPartFile(t *testing.T) {
	g := graphtest.Random(1, 5, 12, 9)
	graph, file := g.WriteMETIS(t), filepath.Join(t.TempDir(), "parts")
	for text, valid := range map[string]bool{
		"0\n1\n1\n0\n1\n":                          true,
		"id\tpart\n1\t0\n2\t1\n3\t1\n4\t0\n5\t1\n": true,
		"0\n1\n1\n0\n":                             false,
		"0\n1\n1\n0\n2\n":                          false,
	} {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		cut, balance, err := recount(graph, file, 2)
		if (err == nil) != valid || valid && (cut != graphtest.Cut(g, []int{0, 1, 1, 0, 1}) || balance != 1.2) {
			t.Errorf("%q: cut %d, balance %v, error %v", text, cut, balance, err)
		}
	}
}
