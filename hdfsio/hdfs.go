package hdfsio

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/colinmarc/hdfs/v2"

	"github.com/kerf/kerf/internal/fault"
)

// cluster is the FS of one HDFS name service. Its names are whole hdfs:// addresses.
type cluster struct {
	ctx      context.Context
	host     string
	settings map[string]string // that replace the site's

	mu        sync.Mutex
	client    *hdfs.Client
	defaults  hdfs.ServerDefaults
	umask     fs.FileMode
	downUntil time.Time
	downErr   error
}

func (c *cluster) connect() (*hdfs.Client, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Now().Before(c.downUntil) {
		return nil, c.downErr
	}
	if c.client != nil {
		return c.client, nil
	}
	conf, err := loadConfig()
	if err != nil {
		return nil, err
	}
	conf = maps.Collect(maps.All(conf))
	maps.Copy(conf, c.settings)
	options, err := clientOptions(conf, c.host)
	if err != nil {
		return nil, err
	}
	client, err := hdfs.NewClient(options)
	if err != nil {
		return nil, connectError(err, options.Addresses)
	}
	// This also fills a cache of the client's, which no lock guards.
	if c.defaults, err = client.ServerDefaults(); err != nil {
		_ = client.Close() // it has failed already
		return nil, connectError(err, options.Addresses)
	}
	if c.defaults, err = layoutOfFiles(conf, c.defaults); err != nil {
		return nil, errors.Join(err, client.Close())
	}
	c.client, c.umask = client, umask(conf)
	return client, nil
}

func connectError(err error, addresses []string) error {
	where := strings.Join(addresses, " or ")
	cause := strings.TrimPrefix(err.Error(), "no available namenodes: ")
	if remote := hdfs.Error(nil); errors.As(err, &remote) {
		cause = remote.Message()
	} else if !strings.Contains(strings.ToLower(cause), "kerberos") && !strings.Contains(cause, "SASL") {
		return fmt.Errorf("%w at %s: %s: check the address and that HDFS is running", errNoNamenode, where, cause)
	}
	return permanentError{fmt.Errorf("the NameNode at %s refused the login: %s", where, cause)}
}

func (c *cluster) disconnect() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.client != nil {
		_ = c.client.Close() // every write was confirmed when its file was closed
		c.client = nil
	}
}

func (c *cluster) markDown(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Now().After(c.downUntil) {
		c.downUntil, c.downErr = time.Now().Add(downTime), err
	}
}

func (c *cluster) isDown() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Now().Before(c.downUntil)
}

func (c *cluster) Stat(name string) (info fs.FileInfo, err error) {
	err = c.retry("stat", name, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) (err error) {
		info, err = client.Stat(path)
		return err
	})
	return info, err
}

func (c *cluster) List(dir string) ([]fs.FileInfo, error) {
	var infos []fs.FileInfo
	err := c.retry("list", dir, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		folder, err := client.Open(path)
		if err != nil {
			return err
		}
		if !folder.Stat().IsDir() {
			return permanentError{errors.New("not a directory")}
		}
		infos, err = folder.Readdir(0)
		return err
	})
	slices.SortFunc(infos, func(a, b fs.FileInfo) int { return strings.Compare(a.Name(), b.Name()) })
	return infos, err
}

func (c *cluster) MkdirAll(dir string) error {
	return c.retry("mkdir", dir, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		return client.MkdirAll(path, 0o777&^c.umask)
	})
}

func (c *cluster) Rename(from, to string) error {
	_, target := splitAddress(Join(to))
	return c.retry("rename", from, namenodeRetryTime, func(client *hdfs.Client, path string, tries int) error {
		err := client.Rename(path, target)
		if tries > 0 && errors.Is(err, fs.ErrNotExist) { // an earlier try may have succeeded, and its reply been lost
			_, err = client.Stat(target)
		}
		return err
	})
}

func (c *cluster) RemoveAll(name string) error {
	return c.retry("remove", name, namenodeRetryTime, func(client *hdfs.Client, path string, _ int) error {
		return client.RemoveAll(path)
	})
}

func status(info fs.FileInfo) *hdfs.FileStatus { return info.Sys().(*hdfs.FileStatus) }

// refuseErasureCoding guards against files that the client would misread or miswrite.
func refuseErasureCoding(info fs.FileInfo) error {
	if status(info).GetEcPolicy() != nil {
		return fault.Inputf("it is erasure-coded, which kerf cannot read or write: use a folder with the replication policy, and copy files there with hadoop distcp")
	}
	return nil
}
