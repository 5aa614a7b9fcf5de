package hadoop

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/kerberos"
)

//go:embed bridge/bridge.jar
var bridgeJar []byte

// killTimeout is how long the submitter gets to kill its application and exit.
const killTimeout = 45 * time.Second

// submitter is the Java process that submits jobs. Submitter.java describes what it says.
type submitter struct {
	process *exec.Cmd
	dir     string // on the local disk; holds the jar
	in      io.WriteCloser
	events  chan event
	log     tail
}

// event is a line from the submitter: its kind and at least three fields.
type event []string

func (e event) kind() string { return e[0] }

func (e event) number(field int) int {
	number, _ := strconv.Atoi(e[field]) // the bridge prints numbers
	return number
}

func (e event) resources() resources { return resources{e.number(1), e.number(2)} }

func ignore(event) error { return nil }

func findLauncher() (string, error) {
	if home := os.Getenv("HADOOP_HOME"); home != "" {
		if launcher, err := exec.LookPath(filepath.Join(home, "bin", "hadoop")); err == nil {
			return launcher, nil
		}
	}
	launcher, err := exec.LookPath("hadoop")
	if err != nil {
		return "", fault.Inputf("the Hadoop engine needs the hadoop command: put it on PATH or set HADOOP_HOME")
	}
	return launcher, nil
}

func startSubmitter(ctx context.Context, launcher string, settings map[string]string) (*submitter, error) {
	dir, err := os.MkdirTemp("", "kerf-bridge-")
	if err != nil {
		return nil, err
	}
	s := &submitter{dir: dir, events: make(chan event)}
	if err := s.launch(launcher); err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	settings = maps.Clone(settings)
	if keytab, principal := kerberos.Keytab(); keytab != "" {
		settings["kerf.keytab"], settings["kerf.principal"] = keytab, principal
	}
	if err := s.request(ctx, "connect", settings, ignore); err != nil {
		s.stop()
		return nil, fmt.Errorf("reaching YARN: %w", err)
	}
	return s, nil
}

func (s *submitter) jar() string { return filepath.Join(s.dir, "bridge.jar") }

// launch starts the process. The launcher is a shell script, so everything that
// a user wrote goes through standard input instead of its arguments.
func (s *submitter) launch(launcher string) (err error) {
	if err := os.WriteFile(s.jar(), bridgeJar, 0o600); err != nil {
		return err
	}
	s.process = exec.Command(launcher, "jar", s.jar(), "kerf.Submitter")
	out, lines := io.Pipe()
	s.process.Stdout, s.process.Stderr, s.process.WaitDelay = lines, &s.log, time.Second
	if s.in, err = s.process.StdinPipe(); err != nil {
		return err
	}
	if err := s.process.Start(); err != nil {
		return err
	}
	go func() { lines.CloseWithError(cmp.Or(s.process.Wait(), io.EOF)) }()
	go s.listen(bufio.NewReader(out))
	return nil
}

// listen passes on the events, each padded to four fields, until the process has ended.
func (s *submitter) listen(out *bufio.Reader) {
	defer close(s.events)
	for {
		line, err := out.ReadString('\n')
		if err != nil {
			return
		}
		if fields, ok := strings.CutPrefix(strings.TrimRight(line, "\r\n"), "kerf\t"); ok {
			s.events <- strings.Split(fields+"\t\t\t", "\t")
		}
	}
}

// request sends settings, and passes on the events that follow until the submitter is done.
func (s *submitter) request(ctx context.Context, kind string, settings map[string]string, hear func(event) error) error {
	message := appendText(appendText(binary.BigEndian.AppendUint32(nil, uint32(len(settings)+1)), "kerf.request"), kind)
	for name, value := range settings {
		message = appendText(appendText(message, name), value)
	}
	_, _ = s.in.Write(message) // if the process has ended, the loop says why
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case event, running := <-s.events:
			switch {
			case !running:
				return fmt.Errorf("the hadoop command ended early (%s): %s", s.process.ProcessState, strings.TrimSpace(string(s.log)))
			case event.kind() == "error":
				return errors.New(event[1])
			case event.kind() == "done":
				return nil
			}
			if err := hear(event); err != nil {
				return err
			}
		}
	}
}

// stop ends the process, which first kills the application if one is running.
func (s *submitter) stop() {
	_ = s.in.Close() // closed already if the process has ended
	timer := time.AfterFunc(killTimeout, func() { _ = s.process.Process.Kill() })
	defer timer.Stop()
	for running := true; running; {
		_, running = <-s.events
	}
	_ = os.RemoveAll(s.dir) // the system's temporary folder is cleaned anyway
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const kept = 2000
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-kept):]
	return len(p), nil
}
