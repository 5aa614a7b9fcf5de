package hdfsio

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/colinmarc/hdfs/v2"
	"github.com/colinmarc/hdfs/v2/hadoopconf"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/kerberos"
)

const (
	defaultPort     = "8020"
	dialTimeout     = 5 * time.Second
	namenodeTimeout = 20 * time.Second
	datanodeTimeout = 60 * time.Second
)

// loadConfig reads Hadoop's site files. It returns nil if the machine has none.
func loadConfig() (hadoopconf.HadoopConf, error) {
	conf, err := findConfig()
	if err != nil {
		return nil, fault.Inputf("reading Hadoop's configuration: %w", err)
	}
	for name, value := range conf {
		conf[name] = strings.TrimSpace(expand(conf, value))
	}
	return conf, nil
}

func findConfig() (hadoopconf.HadoopConf, error) {
	if dir := os.Getenv("HADOOP_CONF_DIR"); dir != "" {
		conf, err := hadoopconf.Load(dir)
		if conf == nil && err == nil {
			err = fmt.Errorf("HADOOP_CONF_DIR is %s, which has no core-site.xml", dir)
		}
		return conf, err
	}
	if conf, err := hadoopconf.LoadFromEnvironment(); conf != nil || err != nil {
		return conf, err
	}
	launcher, _ := exec.LookPath("hadoop")
	if launcher, _ = filepath.EvalSymlinks(launcher); filepath.IsAbs(launcher) {
		return hadoopconf.Load(filepath.Join(launcher, "..", "..", "etc", "hadoop"))
	}
	return nil, nil
}

// expand replaces ${other.setting} and ${env.NAME}, as Hadoop does.
func expand(conf hadoopconf.HadoopConf, value string) string {
	const deepest = 20
	for depth := 0; depth < deepest && strings.Contains(value, "${"); depth++ {
		before := value
		value = regexp.MustCompile(`\$\{[^${} ]+\}`).ReplaceAllStringFunc(value, func(reference string) string {
			name := reference[2 : len(reference)-1]
			if variable, ok := strings.CutPrefix(name, "env."); ok {
				return cmp.Or(os.Getenv(variable), reference)
			}
			return cmp.Or(conf[name], reference)
		})
		if value == before {
			break
		}
	}
	return value
}

// namenodes returns the addresses behind the host of an hdfs:// address.
func namenodes(conf hadoopconf.HadoopConf, host string) ([]string, error) {
	if host == "" {
		defaultFS := cmp.Or(conf["fs.defaultFS"], conf["fs.default.name"])
		parsed, err := url.Parse(defaultFS)
		if err != nil || parsed.Scheme != "hdfs" || parsed.Host == "" {
			return nil, fault.Inputf("no cluster is known, since fs.defaultFS is %q: set HADOOP_CONF_DIR, or write hdfs://namenode:port/path", defaultFS)
		}
		host = parsed.Host
	}
	// Hadoop lets a name service have the default port.
	if addresses := conf.NamenodesForNameservice(strings.TrimSuffix(host, ":"+defaultPort)); addresses != nil {
		return addresses, nil
	}
	if _, _, err := net.SplitHostPort(host); err != nil {
		host = net.JoinHostPort(strings.Trim(host, "[]"), defaultPort)
	}
	return []string{host}, nil
}

func clientOptions(conf hadoopconf.HadoopConf, host string) (options hdfs.ClientOptions, err error) {
	options = hdfs.ClientOptionsFromConf(conf)
	if options.Addresses, err = namenodes(conf, host); err != nil {
		return options, err
	}
	options.NamenodeDialFunc = (&net.Dialer{Timeout: dialTimeout}).DialContext
	options.NamenodeReadTimeout, options.NamenodeWriteTimeout = namenodeTimeout, namenodeTimeout
	options.DatanodeDialFunc = dialDatanode
	if options.KerberosClient != nil {
		options.KerberosClient, err = kerberos.Login()
		return options, err
	}
	if options.User = os.Getenv("HADOOP_USER_NAME"); options.User == "" {
		current, err := user.Current()
		if err != nil {
			return options, fault.Inputf("finding your user name: %w: set HADOOP_USER_NAME", err)
		}
		options.User = current.Username
	}
	return options, nil
}

// layoutOfFiles returns the copies and the block size of new files. As in
// Hadoop, the client's settings go before the server's.
func layoutOfFiles(conf hadoopconf.HadoopConf, defaults hdfs.ServerDefaults) (_ hdfs.ServerDefaults, err error) {
	if text := conf["dfs.replication"]; text != "" {
		if defaults.Replication, err = strconv.Atoi(text); err != nil || defaults.Replication < 1 {
			return defaults, fault.Inputf("dfs.replication is %q: it must be 1 or more", text)
		}
	}
	if text := strings.ToLower(conf["dfs.blocksize"]); text != "" {
		unit := strings.IndexByte("kmgt", text[len(text)-1]) + 1
		size, err := strconv.ParseUint(text[:len(text)-min(1, unit)], 10, 62-10*unit)
		if defaults.BlockSize = int64(size) << (10 * unit); err != nil || size == 0 || defaults.BlockSize%512 != 0 {
			return defaults, fault.Inputf("dfs.blocksize is %q: write a multiple of 512, like 134217728 or 128m", text)
		}
	}
	return defaults, nil
}

// umask returns the permissions that new files and folders lack.
func umask(conf hadoopconf.HadoopConf) os.FileMode {
	if mask, err := strconv.ParseUint(conf["fs.permissions.umask-mode"], 8, 9); err == nil {
		return os.FileMode(mask)
	}
	return 0o022
}

func dialDatanode(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	idle := idleConn{conn}
	return bufferedConn{idle, bufio.NewReaderSize(idle, 1<<16)}, nil
}

// idleConn fails when its peer is silent for too long. The client's own
// deadlines are absolute, and miss the handshake.
type idleConn struct{ net.Conn }

func (c idleConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(datanodeTimeout)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (c idleConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(datanodeTimeout)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// bufferedConn saves a system call for each 512-byte chunk that the client reads.
type bufferedConn struct {
	net.Conn
	buffer *bufio.Reader
}

func (c bufferedConn) Read(p []byte) (int, error) { return c.buffer.Read(p) }
