package hdfsio

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kerf/kerf/internal/fault"
)

// useConfig points HADOOP_CONF_DIR at a site file with the given NAME=VALUE settings.
func useConfig(t *testing.T, settings ...string) {
	text := "<configuration>"
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		text += fmt.Sprintf("<property><name>%s</name><value>%s</value></property>", name, value)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "core-site.xml"), []byte(text+"</configuration>"), 0o666); err != nil {
		t.Fatal(err)
	}
	t.Setenv("HADOOP_CONF_DIR", dir)
}

func TestAddressesResolveToNameNodes(t *testing.T) {
	t.Setenv("SECOND", "b.example")
	useConfig(t, "fs.defaultFS=\n hdfs://${service} ", "service=main", "loop=${loop}", "dfs.nameservices=main, other",
		"dfs.ha.namenodes.main=1,2", "dfs.namenode.rpc-address.main.1=a.example:1", "dfs.namenode.rpc-address.main.2=${env.SECOND}:2",
		"dfs.namenode.rpc-address.other=c.example:3")
	conf, err := loadConfig()
	if err != nil {
		t.Fatal(err)
	}
	for host, want := range map[string][]string{
		"": {"a.example:1", "b.example:2"}, "main": {"a.example:1", "b.example:2"}, "other": {"c.example:3"},
		"main:8020": {"a.example:1", "b.example:2"}, "main:9000": {"main:9000"},
		"d.example": {"d.example:8020"}, "d.example:9000": {"d.example:9000"}, "[::1]": {"[::1]:8020"},
	} {
		if got, err := namenodes(conf, host); !slices.Equal(got, want) {
			t.Errorf("hdfs://%s/ is at %v, want %v; error %v", host, got, want, err)
		}
	}
}

func TestConfigurationFaultsNameTheirCure(t *testing.T) {
	const secure, address = "hadoop.security.authentication=kerberos", "fs.defaultFS=hdfs://127.0.0.1:1"
	dir := t.TempDir()
	empty, secret := filepath.Join(dir, "empty"), filepath.Join(dir, "secret")
	if err := errors.Join(os.WriteFile(empty, nil, 0o600), os.WriteFile(secret, []byte("\x05\x02\x00\x00\x01\x00hush"), 0o600)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		settings        []string
		variable, value string
		want            string
	}{
		{[]string{"fs.defaultFS=file:///"}, "UNUSED", "", "hdfs://namenode:port/path"},
		{nil, "HADOOP_CONF_DIR", dir, "has no core-site.xml"},
		{[]string{secure, address}, "KRB5_CONFIG", filepath.Join(dir, "absent"), "set KRB5_CONFIG"},
		{[]string{secure, address}, "KRB5CCNAME", "FILE:" + empty, "run kinit"},
		{[]string{secure, address}, "KRB5_CLIENT_KTNAME", secret, "it is not a keytab"},
	} {
		useConfig(t, c.settings...)
		t.Setenv("KRB5_CONFIG", empty)
		t.Setenv("KRB5_CLIENT_KTNAME", "")
		t.Setenv(c.variable, c.value)
		if _, err := NewMux(t.Context()).Stat("hdfs:///a"); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad input with %q", err, c.want)
		}
	}
}
