//go:build pyarrow

package ingest

import (
	"os/exec"
	"testing"
)

func TestPyarrowTablesEqualText(t *testing.T) {
	dir := t.TempDir()
	if output, err := exec.Command("python3", "testdata/write_tables.py", dir, "5000").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	checkTables(t, dir, 5000)
}
