// Package kerberos finds the user's credentials where MIT Kerberos would.
package kerberos

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/jcmturner/gokrb5/v8/client"
	"github.com/jcmturner/gokrb5/v8/config"
	"github.com/jcmturner/gokrb5/v8/credentials"
	"github.com/jcmturner/gokrb5/v8/keytab"

	"github.com/kerf/kerf/internal/fault"
)

// Login uses the keytab that KRB5_CLIENT_KTNAME names if there is one, and else the ticket cache.
func Login() (*client.Client, error) {
	name := cmp.Or(os.Getenv("KRB5_CONFIG"), "/etc/krb5.conf")
	conf, err := config.Load(name)
	if err != nil && !errors.As(err, new(config.UnsupportedDirective)) {
		return nil, fault.Inputf("the cluster uses Kerberos, but %s cannot be read: %w: set KRB5_CONFIG", name, err)
	}
	if name := keytabName(); name != "" {
		login, err := loginByKeytab(conf, name)
		if err != nil {
			return nil, fault.Inputf("the Kerberos login with the keytab %s failed: %w", name, err)
		}
		return login, nil
	}
	name = cmp.Or(os.Getenv("KRB5CCNAME"), fmt.Sprintf("/tmp/krb5cc_%d", os.Getuid()))
	login, err := loginByTicket(conf, strings.TrimPrefix(name, "FILE:"))
	if err != nil {
		return nil, fault.Inputf("the cluster uses Kerberos, but the ticket cache %s cannot be used: %w: run kinit with a FILE: cache, or name a keytab in KRB5_CLIENT_KTNAME", name, err)
	}
	return login, nil
}

func keytabName() string { return strings.TrimPrefix(os.Getenv("KRB5_CLIENT_KTNAME"), "FILE:") }

// Keytab returns the keytab and the principal that Login uses, or "" if it has none.
func Keytab() (name, principal string) {
	keys, err := loadKeytab(keytabName())
	if err != nil {
		return "", ""
	}
	first := keys.Entries[0].Principal
	return keytabName(), strings.Join(first.Components, "/") + "@" + first.Realm
}

func loadKeytab(name string) (*keytab.Keytab, error) {
	keys, err := keytab.Load(name)
	if err != nil {
		// The parser's errors quote the file's bytes, which are secret.
		if _, statErr := os.Stat(name); statErr != nil || errors.Is(err, os.ErrPermission) {
			return nil, err
		}
		return nil, errors.New("it is not a keytab")
	}
	if len(keys.Entries) == 0 {
		return nil, errors.New("it has no keys")
	}
	return keys, nil
}

func loginByKeytab(conf *config.Config, name string) (*client.Client, error) {
	keys, err := loadKeytab(name)
	if err != nil {
		return nil, err
	}
	principal := keys.Entries[0].Principal
	login := client.NewWithKeytab(strings.Join(principal.Components, "/"), principal.Realm, keys, conf, client.DisablePAFXFAST(true))
	return login, login.Login()
}

func loginByTicket(conf *config.Config, name string) (login *client.Client, err error) {
	defer func() {
		if recover() != nil { // the parser checks no lengths
			err = errors.New("it is not a ticket cache")
		}
	}()
	cache, err := credentials.LoadCCache(name)
	if err != nil {
		return nil, err
	}
	return client.NewFromCCache(cache, conf, client.DisablePAFXFAST(true))
}
