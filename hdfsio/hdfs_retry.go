package hdfsio

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/colinmarc/hdfs/v2"

	"github.com/kerf/kerf/internal/fault"
)

// How long an operation is repeated. A cluster that has never answered is more
// likely misnamed than failing over, so it gets the least time.
const (
	connectRetryTime  = 8 * time.Second
	namenodeRetryTime = 30 * time.Second
	datanodeRetryTime = 2 * time.Minute
	longestPause      = 3 * time.Second
	// downTime is how long operations fail at once after one has found no
	// NameNode, so that cleaning up does not wait for it all over again.
	downTime = 10 * time.Second
)

// retry calls attempt with name's path on the cluster until it succeeds, fails
// for good, or has kept failing for retryTime. tries counts from 0.
func (c *cluster) retry(op, name string, retryTime time.Duration, attempt func(client *hdfs.Client, path string, tries int) error) error {
	_, rest := splitAddress(name)
	var failingSince time.Time
	pause := 100 * time.Millisecond
	for tries := 0; ; tries++ {
		began := time.Now()
		client, err := c.connect()
		if err == nil {
			if err = attempt(client, path.Clean(rest), tries); err == nil {
				return nil
			}
			err = explain(err, client.User())
		}
		limit := retryTime
		if client == nil {
			limit = connectRetryTime
		} else if errors.Is(err, errNoNamenode) {
			limit = namenodeRetryTime
		}
		if tries == 0 {
			if failingSince = began; retryTime == datanodeRetryTime && client != nil {
				failingSince = time.Now() // the time that the first transfer took does not count
			}
		}
		if !isTransient(err) || c.ctx.Err() != nil || c.isDown() || time.Since(failingSince) > limit {
			if errors.Is(err, errNoNamenode) {
				c.markDown(err)
			}
			return &fs.PathError{Op: op, Path: name, Err: err}
		}
		select {
		case <-time.After(pause):
		case <-c.ctx.Done():
		}
		pause = min(2*pause, longestPause)
	}
}

var errNoNamenode = errors.New("cannot reach the NameNode")

// permanentError is an error that another attempt would only repeat.
type permanentError struct{ error }

func (r permanentError) Unwrap() error { return r.error }

func isTransient(err error) bool {
	final := []error{fs.ErrNotExist, fs.ErrExist, fs.ErrPermission, fs.ErrInvalid, fault.ErrInput}
	return !errors.As(err, new(permanentError)) && !slices.ContainsFunc(final, func(target error) bool { return errors.Is(err, target) })
}

// explain turns the client's error into one that says what the server said.
func explain(err error, user string) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	var remote hdfs.Error
	if errors.As(err, &remote) {
		err = explainRemote(remote)
	}
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%w for the HDFS user %s", fs.ErrPermission, user)
	}
	if cause, ok := strings.CutPrefix(err.Error(), "no available namenodes: "); ok {
		return fmt.Errorf("%w: %s", errNoNamenode, cause)
	}
	return err
}

func explainRemote(remote hdfs.Error) error {
	class := remote.Exception()[strings.LastIndexByte(remote.Exception(), '.')+1:]
	message, _, _ := strings.Cut(remote.Message(), "\n")
	err := fmt.Errorf("%s: %s", class, message)
	switch class {
	case "FileNotFoundException":
		return fs.ErrNotExist
	case "AccessControlException":
		return fs.ErrPermission
	case "StandbyException", "RetriableException", "SafeModeException", "NotReplicatedYetException":
		return err
	}
	if strings.Contains(message, "could only be") { // ... written to 0 of the DataNodes
		return err
	}
	return permanentError{err}
}
