package providers_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/modal/modaltest"
	"flare/session/sandbox/providers"
	"flare/session/sandbox/sandboxtest"
)

// backend is one way to reach sandboxes.
type backend struct {
	settings sandbox.Settings
	getenv   func(string) string
	loopback bool // whether an online sandbox shares this machine's loopback
}

var backends = map[string]func(*testing.T) backend{
	"docker":          localDocker,
	"docker with GNU": dockerWithGNU,
	"docker over TLS": dockerOverTLS,
	"docker over ssh": dockerOverSSH,
	"modal stand-in":  modalStandIn,
	"real modal":      realModal,
}

func (b backend) open(t *testing.T) sandbox.Provider {
	t.Helper()
	provider, err := providers.Open(t.Context(), b.settings, b.getenv)
	must(t, err)
	t.Cleanup(func() { must(t, provider.Close()) })
	return provider
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func localDocker(t *testing.T) backend {
	return backend{sandboxtest.Settings(t, sandboxtest.Contents{}), sandboxtest.Getenv(t), true}
}

// dockerWithGNU has the shell and tools of Debian, on which flare's image is built.
func dockerWithGNU(t *testing.T) backend {
	programs := map[string]string{"/bin/sh": testenv.Program(t, "dash")}
	for _, name := range []string{"sleep", "tar", "head", "grep", "id", "readlink"} {
		programs["/bin/"+name] = testenv.Program(t, name)
	}
	return backend{sandboxtest.Settings(t, sandboxtest.Contents{Programs: programs}), sandboxtest.Getenv(t), true}
}

func modalStandIn(t *testing.T) backend {
	server := modaltest.Start(t)
	return backend{server.Settings(t, sandboxtest.Image(t, sandboxtest.Contents{})), sandboxtest.Lookup(server.Env()...), true}
}

// realModal takes its token from variables of its own, so that no test spends a
// developer's credit unasked.
func realModal(t *testing.T) backend {
	id, secret := os.Getenv("FLARE_TEST_MODAL_TOKEN_ID"), os.Getenv("FLARE_TEST_MODAL_TOKEN_SECRET")
	if id == "" || secret == "" {
		t.Skip("set FLARE_TEST_MODAL_TOKEN_ID and FLARE_TEST_MODAL_TOKEN_SECRET to test against Modal, at its prices")
	}
	b := backend{
		settings: sandbox.Settings{Kind: "modal", Image: "flare-contract:base", CPUs: 0.5, MemoryMiB: 512},
		getenv:   sandboxtest.Lookup("MODAL_TOKEN_ID="+id, "MODAL_TOKEN_SECRET="+secret),
	}
	must(t, b.open(t).Build(t.Context(), "FROM debian:bookworm-slim\n", t.Output()))
	return b
}

// dockerOverSSH uses a stand-in for ssh, which runs the remote command here: the
// real Docker CLI, on the test daemon's socket.
func dockerOverSSH(t *testing.T) backend {
	b := localDocker(t)
	bin := t.TempDir()
	script := "#!/bin/sh\nfor remote; do :; done\n" +
		"exec env -i DOCKER_CONFIG=" + bin + " PATH=" + filepath.Dir(testenv.Program(t, "docker")) + ` /bin/sh -c "exec $remote"` + "\n"
	must(t, os.WriteFile(filepath.Join(bin, "ssh"), []byte(script), 0o755))
	b.getenv = sandboxtest.Lookup("PATH="+bin, "DOCKER_HOST=ssh://builder@stand-in.invalid"+socket(t))
	return b
}

func socket(t *testing.T) string {
	path, is := strings.CutPrefix(sandboxtest.Host(t), "unix://")
	if !is {
		testenv.Missing(t, "FLARE_TEST_DOCKER_HOST is not a Unix socket")
	}
	return path
}

// dockerOverTLS puts a listener that wants a client certificate before the daemon.
func dockerOverTLS(t *testing.T) backend {
	b := localDocker(t)
	daemon, dir := socket(t), t.TempDir()
	listener, err := tls.Listen("tcp", "127.0.0.1:0", writeCertificates(t, dir))
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go forward(conn, daemon)
		}
	}()
	b.getenv = sandboxtest.Lookup("DOCKER_HOST=tcp://"+listener.Addr().String(), "DOCKER_TLS_VERIFY=1", "DOCKER_CERT_PATH="+dir)
	return b
}

func forward(client net.Conn, socket string) {
	defer func() { _ = client.Close() }()
	daemon, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: socket})
	if err != nil {
		return
	}
	defer func() { _ = daemon.Close() }()
	go func() {
		_, _ = io.Copy(daemon, client)
		_ = daemon.CloseWrite()
	}()
	_, _ = io.Copy(client, daemon)
}

// writeCertificates makes one certificate serve as authority, server and client.
func writeCertificates(t *testing.T, dir string) *tls.Config {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	keyDER, err := x509.MarshalECPrivateKey(key)
	must(t, err)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	testenv.WriteFile(t, filepath.Join(dir, "ca.pem"), string(certificate))
	testenv.WriteFile(t, filepath.Join(dir, "cert.pem"), string(certificate))
	testenv.WriteFile(t, filepath.Join(dir, "key.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: keyDER})))
	authority := x509.NewCertPool()
	authority.AppendCertsFromPEM(certificate)
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    authority,
	}
}
