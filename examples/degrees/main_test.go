package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kerf/kerf/mr/hadoop"
)

func TestMain(m *testing.M) {
	hadoop.ServeTask()
	m.Run()
}

func TestHistogram(t *testing.T) { checkHistogram(t, false) }

func checkHistogram(t *testing.T, onHadoop bool) {
	path := filepath.Join(t.TempDir(), "star.txt")
	if err := os.WriteFile(path, []byte("# a star\nhub a\nhub b\nhub c\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := run(&out, path, onHadoop); err != nil || out.String() != "# 3 friendships\ndegree\tusers\n1\t3\n3\t1\n" {
		t.Errorf("printed %q, error %v", out.String(), err)
	}
}
