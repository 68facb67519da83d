package docker

import (
	"cmp"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/docker/docker/client"

	"flare/dataset/textfile"
)

// endpoint is where the daemon is, and what said so.
type endpoint struct {
	host   string
	source string
	tls    *tls.Config // nil for none
}

func (e endpoint) String() string {
	host := e.host
	if address, err := url.Parse(host); err == nil && address.User != nil {
		host = address.Redacted()
	}
	return fmt.Sprintf("%s (%s)", host, e.source)
}

// findEndpoint chooses as the Docker CLI does: DOCKER_HOST, then DOCKER_CONTEXT,
// then the current context, then the default socket. It dials nothing.
func findEndpoint(getenv func(string) string) (endpoint, error) {
	dir := configDir(getenv)
	if host := strings.TrimSpace(getenv("DOCKER_HOST")); host != "" {
		return environmentEndpoint(host, "from DOCKER_HOST", dir, getenv)
	}
	name := getenv("DOCKER_CONTEXT")
	if name == "" && dir != "" {
		var config struct{ CurrentContext string }
		if err := readJSON(filepath.Join(dir, "config.json"), &config); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return endpoint{}, err
		}
		name = config.CurrentContext
	}
	if name == "" || name == "default" {
		return environmentEndpoint(client.DefaultDockerHost, `Docker context "default"`, dir, getenv)
	}
	return contextEndpoint(name, dir)
}

// configDir is Docker's configuration folder, or empty if there is no home.
func configDir(getenv func(string) string) string {
	if dir := getenv("DOCKER_CONFIG"); dir != "" {
		return dir
	}
	home := getenv("HOME")
	if runtime.GOOS == "windows" {
		home = cmp.Or(getenv("USERPROFILE"), home)
	}
	if home == "" {
		return ""
	}
	return filepath.Join(home, ".docker")
}

func environmentEndpoint(host, source, configDir string, getenv func(string) string) (endpoint, error) {
	verify := getenv("DOCKER_TLS_VERIFY") != ""
	secure := verify || getenv("DOCKER_TLS") != ""
	found := endpoint{host: completeHost(host, secure), source: source}
	if !secure || !strings.HasPrefix(found.host, "tcp://") {
		return found, nil
	}
	var err error
	found.tls, err = loadTLS(cmp.Or(getenv("DOCKER_CERT_PATH"), configDir), verify)
	return found, err
}

func contextEndpoint(name, configDir string) (endpoint, error) {
	sum := sha256.Sum256([]byte(name))
	id := hex.EncodeToString(sum[:])
	var meta struct {
		Endpoints struct {
			Docker struct {
				Host          string
				SkipTLSVerify bool
			}
		}
	}
	err := readJSON(filepath.Join(configDir, "contexts", "meta", id, "meta.json"), &meta)
	daemon := meta.Endpoints.Docker
	if errors.Is(err, fs.ErrNotExist) || err == nil && daemon.Host == "" {
		return endpoint{}, fmt.Errorf("there is no Docker context %q in %s: see `docker context ls`, and choose one with `docker context use`", name, configDir)
	}
	if err != nil {
		return endpoint{}, err
	}
	tlsDir := filepath.Join(configDir, "contexts", "tls", id, "docker")
	material, _ := os.ReadDir(tlsDir) // most contexts have none
	secure := len(material) > 0 || daemon.SkipTLSVerify
	found := endpoint{host: completeHost(daemon.Host, secure), source: fmt.Sprintf("Docker context %q", name)}
	if secure && strings.HasPrefix(found.host, "tcp://") {
		found.tls, err = loadTLS(tlsDir, !daemon.SkipTLSVerify)
	}
	return found, err
}

// completeHost adds the scheme, host and port that the CLI lets one leave out.
func completeHost(host string, secure bool) string {
	if !strings.Contains(host, "://") {
		host = "tcp://" + host
	}
	address, err := url.Parse(host)
	if err != nil || address.Scheme != "tcp" {
		return host
	}
	port := "2375"
	if secure {
		port = "2376"
	}
	address.Host = net.JoinHostPort(cmp.Or(address.Hostname(), "localhost"), cmp.Or(address.Port(), port))
	return address.String()
}

// loadTLS reads whichever of ca.pem, cert.pem and key.pem a folder holds.
func loadTLS(dir string, verify bool) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12, InsecureSkipVerify: !verify}
	if dir == "" {
		return config, nil
	}
	authorityFile := filepath.Join(dir, "ca.pem")
	switch authority, err := os.ReadFile(authorityFile); {
	case err == nil:
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(authority) {
			return nil, fmt.Errorf("%s holds no certificate: copy the Docker daemon's CA certificate there, as PEM", authorityFile)
		}
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	certificateFile := filepath.Join(dir, "cert.pem")
	if _, err := os.Stat(certificateFile); errors.Is(err, fs.ErrNotExist) {
		return config, nil
	}
	pair, err := tls.LoadX509KeyPair(certificateFile, filepath.Join(dir, "key.pem"))
	if err != nil {
		return nil, fmt.Errorf("cannot use Docker's cert.pem and key.pem in %s: %w", dir, err)
	}
	config.Certificates = []tls.Certificate{pair}
	return config, nil
}

// readJSON accepts an empty file, as the CLI does.
func readJSON[T any](file string, into *T) error {
	text, err := textfile.Read(file)
	if err != nil || strings.TrimSpace(text) == "" {
		return err
	}
	if err := json.Unmarshal([]byte(text), into); err != nil {
		return fmt.Errorf("cannot tell which Docker daemon to use: %s: %w; mend that file, or set DOCKER_HOST", file, err)
	}
	return nil
}
