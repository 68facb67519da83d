package docker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/kballard/go-shellquote"
)

type dialer = func(ctx context.Context, network, address string) (net.Conn, error)

// sshDialer reaches a daemon as the Docker CLI does: by the user's own ssh, which
// runs `docker system dial-stdio` at the other end.
func sshDialer(host string, getenv func(string) string) (dialer, error) {
	args, err := sshArguments(host)
	if err != nil {
		return nil, err
	}
	for _, dir := range filepath.SplitList(getenv("PATH")) {
		if program, err := exec.LookPath(filepath.Join(dir, "ssh")); err == nil && filepath.IsAbs(dir) {
			return func(context.Context, string, string) (net.Conn, error) { return dialCommand(program, args) }, nil
		}
	}
	return nil, errors.New("there is no ssh program on PATH: install OpenSSH")
}

func sshArguments(host string) ([]string, error) {
	address, err := url.Parse(host)
	if err != nil || address.Hostname() == "" || address.RawQuery != "" || address.Fragment != "" {
		return nil, errors.New("write the address as ssh://[user@]host[:port][/socket]")
	}
	if _, has := address.User.Password(); has {
		return nil, errors.New("ssh takes no password in an address: use a key")
	}
	// A run has no terminal on which ssh could ask a question.
	args := []string{"-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=30", "-o", "ServerAliveInterval=15"}
	if user := address.User.Username(); user != "" {
		args = append(args, "-l", user)
	}
	if port := address.Port(); port != "" {
		args = append(args, "-p", port)
	}
	remote := []string{"docker"}
	if strings.Trim(address.Path, "/") != "" {
		remote = append(remote, "--host", "unix://"+address.Path)
	}
	return append(args, "--", address.Hostname(), shellquote.Join(append(remote, "system", "dial-stdio")...)), nil
}

// commandConn is a connection made of a program's input and output.
type commandConn struct {
	process *os.Process
	stdin   io.WriteCloser
	stdout  io.ReadCloser
	wait    func() error // for the program's end; the error holds what it said
}

func dialCommand(program string, args []string) (net.Conn, error) {
	command := exec.Command(program, args...)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	command.WaitDelay = time.Second // a shared ssh master keeps stderr open
	detach(command)
	stdin, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	stdout, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	wait := sync.OnceValue(func() error {
		if err := command.Wait(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
			return fmt.Errorf("ssh: %w: %s", err, strings.TrimSpace(complaint.String()))
		}
		return nil
	})
	return &commandConn{process: command.Process, stdin: stdin, stdout: stdout, wait: wait}, nil
}

func (c *commandConn) Read(data []byte) (int, error) {
	n, err := c.stdout.Read(data)
	return n, c.explain(err)
}

func (c *commandConn) Write(data []byte) (int, error) {
	n, err := c.stdin.Write(data)
	if err != nil {
		// Reading finds the program's end, and has its reason.
		return len(data), nil
	}
	return n, nil
}

func (c *commandConn) explain(err error) error {
	if err == nil {
		return nil
	}
	if failure := c.wait(); failure != nil {
		return failure
	}
	return io.EOF
}

// CloseWrite ends a command's input while its output goes on.
func (c *commandConn) CloseWrite() error { return c.stdin.Close() }

func (c *commandConn) Close() error {
	_ = c.process.Kill() // it may have ended already
	_ = c.wait()
	return nil
}

func (c *commandConn) LocalAddr() net.Addr              { return &net.UnixAddr{Net: "ssh"} }
func (c *commandConn) RemoteAddr() net.Addr             { return &net.UnixAddr{Net: "ssh"} }
func (c *commandConn) SetDeadline(time.Time) error      { return nil }
func (c *commandConn) SetReadDeadline(time.Time) error  { return nil }
func (c *commandConn) SetWriteDeadline(time.Time) error { return nil }
