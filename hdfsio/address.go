package hdfsio

import (
	"cmp"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/kerf/kerf/internal/fault"
)

const scheme = "hdfs://"

// IsHDFS reports whether name is an address on HDFS.
func IsHDFS(name string) bool { return strings.HasPrefix(plain(name), scheme) }

// splitAddress cuts hdfs://host/a/b into hdfs://host and /a/b.
func splitAddress(name string) (root, rest string) {
	host, rest, _ := strings.Cut(plain(name)[len(scheme):], "/")
	return scheme + host, "/" + rest
}

// Join appends names to a local path or an hdfs:// address.
func Join(dir string, names ...string) string {
	if !IsHDFS(dir) {
		return filepath.Join(plain(dir), filepath.Join(names...))
	}
	root, rest := splitAddress(dir)
	return root + path.Join(rest, path.Join(names...))
}

// Split returns the folder and the last name of a local path or an hdfs:// address.
func Split(name string) (dir, base string) {
	if !IsHDFS(name) {
		name = filepath.Clean(plain(name))
		return filepath.Dir(name), filepath.Base(name)
	}
	root, rest := splitAddress(name)
	rest = path.Clean(rest)
	return root + path.Dir(rest), path.Base(rest)
}

// cutScheme splits s3://bucket/a into s3 and //bucket/a. A local path has no
// scheme, and one letter is a Windows drive.
func cutScheme(name string) (scheme, rest string) {
	before, after, found := strings.Cut(name, ":/")
	if !found || len(before) < 2 || before[0] == '.' || strings.Trim(strings.ToLower(before), "abcdefghijklmnopqrstuvwxyz0123456789+-.") != "" {
		return "", name
	}
	return strings.ToLower(before), "/" + after
}

// plain spells hdfs:/a as hdfs:///a, and file:///a as /a. Other names stay as they are.
func plain(name string) string {
	switch kind, rest := cutScheme(name); {
	case kind == "hdfs" && strings.HasPrefix(rest, "//"):
		return "hdfs:" + rest
	case kind == "hdfs":
		return scheme + rest
	case kind == "file":
		if below, hasHost := strings.CutPrefix(rest, "//"); hasHost {
			if rest = strings.TrimPrefix(below, "localhost"); !strings.HasPrefix(rest, "/") {
				return name
			}
		}
		if unescaped, err := url.PathUnescape(rest); err == nil {
			rest = unescaped
		}
		if filepath.VolumeName(rest[1:]) != "" { // /C:/a on Windows
			return rest[1:]
		}
		return rest
	}
	return name
}

// Resolve spells an address in one way: file:///a as the local path /a, and
// hdfs:/a or hdfs:///a with the host of fs.defaultFS, if Hadoop's configuration
// has one. It refuses any other scheme, which would be taken for a local folder.
func Resolve(name string) (string, error) {
	resolved := plain(name)
	switch kind, _ := cutScheme(resolved); kind {
	case "":
		return resolved, nil
	case "file":
		return name, fault.Inputf("%s names a host, but a file address must be on this machine: write file:///folder/name with three slashes, or a plain path", name)
	case "hdfs":
		if root, rest := splitAddress(resolved); root == scheme {
			conf, _ := loadConfig() // its faults show when the cluster is contacted
			if usual := cmp.Or(conf["fs.defaultFS"], conf["fs.default.name"]); IsHDFS(usual) {
				resolved = Join(usual, rest)
			}
		}
		return resolved, nil
	default:
		return name, fault.Inputf("%s is on %s:, but kerf reads and writes only local files and hdfs:// addresses: use one of those and copy the data, for instance with hadoop distcp; for a local folder of that name, write ./%[1]s", name, kind)
	}
}
