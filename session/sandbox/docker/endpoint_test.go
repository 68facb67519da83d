package docker

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/docker/docker/client"

	"flare/milp/testenv"
)

// WriteContext stores a context as `docker context create` does, and returns the
// folder for its TLS material.
func WriteContext(t *testing.T, config, name, host string) string {
	id := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	meta := fmt.Sprintf(`{"Name":%q,"Metadata":{},"Endpoints":{"docker":{"Host":%q,"SkipTLSVerify":false}}}`, name, host)
	testenv.WriteFile(t, filepath.Join(config, "contexts", "meta", id, "meta.json"), meta)
	return filepath.Join(config, "contexts", "tls", id, "docker")
}

type env map[string]string

func (e env) get(name string) string { return e[name] }

func TestTheDaemonIsChosenAsTheCLIChooses(t *testing.T) {
	home := t.TempDir()
	config := filepath.Join(home, ".docker")
	testenv.WriteFile(t, filepath.Join(config, "config.json"), "\uFEFF{\"auths\":{},\r\n\"currentContext\":\"colima\"}")
	WriteContext(t, config, "colima", "unix:///colima/docker.sock")
	WriteContext(t, config, "farm", "ssh://me@farm")
	empty := t.TempDir()
	testenv.WriteFile(t, filepath.Join(empty, "config.json"), "")
	byDefault := client.DefaultDockerHost + ` (Docker context "default")`
	for _, test := range []struct {
		env  env
		want string
	}{
		{env{}, byDefault},
		{env{"HOME": home}, `unix:///colima/docker.sock (Docker context "colima")`},
		{env{"HOME": home, "DOCKER_CONFIG": empty}, byDefault},
		{env{"DOCKER_CONFIG": config, "DOCKER_CONTEXT": "farm"}, `ssh://me@farm (Docker context "farm")`},
		{env{"HOME": home, "DOCKER_CONTEXT": "default"}, byDefault},
		{env{"HOME": home, "DOCKER_CONTEXT": "farm", "DOCKER_HOST": " unix:///x "}, "unix:///x (from DOCKER_HOST)"},
		{env{"DOCKER_HOST": "box"}, "tcp://box:2375 (from DOCKER_HOST)"},
		{env{"DOCKER_HOST": "tcp://:99"}, "tcp://localhost:99 (from DOCKER_HOST)"},
		{env{"DOCKER_HOST": "tcp://[::1]", "DOCKER_TLS_VERIFY": "1"}, "tcp://[::1]:2376 (from DOCKER_HOST)"},
		{env{"DOCKER_HOST": "ssh://me:hunter2@box"}, "ssh://me:xxxxx@box (from DOCKER_HOST)"},
	} {
		if found, err := findEndpoint(test.env.get); err != nil || found.String() != test.want {
			t.Errorf("%v: got %v, %v; want %s", test.env, found, err, test.want)
		}
	}
}

func TestBadConfigurationIsNamedAndNeverPassedOver(t *testing.T) {
	broken, secure := t.TempDir(), t.TempDir()
	testenv.WriteFile(t, filepath.Join(broken, "config.json"), `{"currentContext":`)
	authority := filepath.Join(WriteContext(t, secure, "farm", "tcp://farm:2376"), "ca.pem")
	testenv.WriteFile(t, authority, "not a certificate")
	for want, given := range map[string]env{
		filepath.Join(broken, "config.json"): {"DOCKER_CONFIG": broken},
		`no Docker context "gone"`:           {"DOCKER_CONFIG": secure, "DOCKER_CONTEXT": "gone"},
		authority:                            {"DOCKER_CONFIG": secure, "DOCKER_CONTEXT": "farm"},
	} {
		if found, err := findEndpoint(given.get); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, %v; want an error with %s", given, found, err, want)
		}
	}
}

func TestAnSSHAddressStaysAnAddress(t *testing.T) {
	for host, want := range map[string][]string{
		"ssh://farm":                  {"--", "farm", "docker system dial-stdio"},
		"ssh://me@[::1]:2222/":        {"-l", "me", "-p", "2222", "--", "::1", "docker system dial-stdio"},
		"ssh://-oOption/run/a b;c.sk": {"--", "-oOption", "docker --host 'unix:///run/a b;c.sk' system dial-stdio"},
		"ssh://":                      nil,
		"ssh://me:password@farm":      nil,
	} {
		got, err := sshArguments(host)
		if (err != nil) != (want == nil) || !slices.Equal(got[len(got)-min(len(want), len(got)):], want) {
			t.Errorf("%s: got %q, %v", host, got, err)
		}
	}
}
