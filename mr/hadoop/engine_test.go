package hadoop

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMain(m *testing.M) {
	ServeTask()
	m.Run()
}

func TestJarIsBuiltFromTheSources(t *testing.T) {
	jar, err := zip.NewReader(bytes.NewReader(bridgeJar), int64(len(bridgeJar)))
	if err != nil {
		t.Fatal(err)
	}
	sources, _ := filepath.Glob("bridge/*.java")
	if packed, _ := fs.Glob(jar, "kerf/*.java"); len(packed) != len(sources) || len(sources) == 0 {
		t.Fatalf("the jar has %v, but the sources are %v: run bridge/build", packed, sources)
	}
	for _, name := range sources {
		source, _ := os.ReadFile(name)
		if packed, _ := fs.ReadFile(jar, "kerf/"+filepath.Base(name)); !bytes.Equal(packed, bytes.ReplaceAll(source, []byte("\r"), nil)) {
			t.Errorf("%s has changed: run bridge/build", name)
		}
	}
}

func TestNewRefusesWhatCannotWork(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	t.Setenv("HADOOP_HOME", "")
	for want, options := range map[string]Options{
		"set HADOOP_HOME":                 {},
		"must start with hdfs://":         {Dir: "/tmp"},
		"too small":                       {ContainerMemory: JavaMemory},
		"sets mapreduce.job.reduces itse": {Settings: map[string]string{"mapreduce.job.reduces": "3"}},
	} {
		if _, err := New(options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
