// Package docker provides sandboxes as containers of a local or remote Docker daemon.
package docker

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/filters"
	"github.com/docker/docker/client"

	"flare/session/sandbox"
	"flare/session/sandbox/internal/label"
)

const (
	connectTimeout = 40 * time.Second // longer than ssh's own, whose message says more
	pollInterval   = 20 * time.Millisecond
)

type provider struct {
	api      *client.Client
	endpoint endpoint
	settings sandbox.Settings
	getenv   func(string) string
}

// Open connects to the one daemon that the Docker CLI would use in this environment.
func Open(ctx context.Context, settings sandbox.Settings, getenv func(string) string) (sandbox.Provider, error) {
	found, err := findEndpoint(getenv)
	if err != nil {
		return nil, err
	}
	api, err := newClient(found, getenv)
	if err != nil {
		return nil, fmt.Errorf("cannot use Docker at %s: %w", found, err)
	}
	p := &provider{api: api, endpoint: found, settings: settings.WithDefaults(), getenv: getenv}
	if err := p.negotiate(ctx); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

func newClient(found endpoint, getenv func(string) string) (*client.Client, error) {
	transport := &http.Transport{TLSClientConfig: found.tls, MaxIdleConnsPerHost: 4, IdleConnTimeout: 30 * time.Second}
	options := []client.Opt{
		client.WithHTTPClient(&http.Client{Transport: transport, CheckRedirect: client.CheckRedirect}),
		client.WithVersion(getenv("DOCKER_API_VERSION")),
		client.WithAPIVersionNegotiation(),
	}
	switch scheme, _, _ := strings.Cut(found.host, "://"); scheme {
	case "unix", "npipe", "tcp":
		options = append(options, client.WithHost(found.host))
	case "ssh":
		dial, err := sshDialer(found.host, getenv)
		if err != nil {
			return nil, err
		}
		// The host's name only fills the requests' headers, so no proxy applies to it.
		options = append(options, client.WithHost("tcp://"+client.DummyHost), client.WithDialContext(dial), func(*client.Client) error {
			transport.Proxy = nil
			return nil
		})
	default:
		return nil, errors.New("the address must start with unix://, tcp://, ssh:// or npipe://")
	}
	return client.NewClientWithOpts(options...)
}

func (p *provider) negotiate(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	ping, err := p.api.Ping(limited)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return p.unreachable(err)
	case ping.OSType == "windows":
		return fmt.Errorf("the Docker daemon at %s runs Windows containers: switch it to Linux containers", p.endpoint)
	}
	p.api.NegotiateAPIVersionPing(ping)
	return nil
}

func (p *provider) unreachable(err error) error {
	cause, next := err.Error(), "start Docker, or choose another daemon with DOCKER_HOST or `docker context use`"
	switch {
	case errors.Is(err, fs.ErrPermission):
		cause, next = "permission denied", "add yourself to the docker group, or use rootless Docker"
	case errors.Is(err, context.DeadlineExceeded):
		cause = "it does not answer"
	case strings.HasPrefix(cause, "Cannot connect to the Docker daemon"):
		cause = "nothing listens there"
	case strings.HasPrefix(p.endpoint.host, "ssh://"):
		if at := strings.Index(cause, "ssh: "); at >= 0 {
			cause = cause[at:]
		}
		next = "check that `docker version` works over ssh on that host, with no prompt"
	case p.endpoint.tls != nil:
		next = "check ca.pem, cert.pem and key.pem"
	}
	return fmt.Errorf("cannot reach Docker at %s: %s; %s", p.endpoint, cause, next)
}

// failure describes an error of the daemon's, or of the way to it.
func (p *provider) failure(action string, err error) error {
	if client.IsErrConnectionFailed(err) {
		return fmt.Errorf("%s: %w: %w", action, sandbox.ErrLost, p.unreachable(err))
	}
	return fmt.Errorf("%s: %w", action, err)
}

func (p *provider) noImage() error {
	return fmt.Errorf("%w: Docker at %s has no %s; run `flare image build`", sandbox.ErrNoImage, p.endpoint, p.settings.Image)
}

func (p *provider) ImageID(ctx context.Context) (string, error) {
	image, err := p.api.ImageInspect(ctx, p.settings.Image)
	if errdefs.IsNotFound(err) {
		return "", p.noImage()
	}
	if err != nil {
		return "", p.failure("look up the image "+p.settings.Image, err)
	}
	return image.ID, nil
}

func (p *provider) List(ctx context.Context) ([]sandbox.Labelled, error) {
	containers, err := p.api.ContainerList(ctx, container.ListOptions{
		All:     true,
		Filters: filters.NewArgs(filters.Arg("label", label.Key+"="+label.Value)),
	})
	if err != nil {
		return nil, p.failure("list containers", err)
	}
	var all []sandbox.Labelled
	for _, c := range containers {
		if found, ours := label.Parse(c.ID, c.Labels); ours {
			all = append(all, found)
		}
	}
	return all, nil
}

func (p *provider) Remove(ctx context.Context, id string) error {
	found, err := p.api.ContainerInspect(ctx, id)
	if errdefs.IsNotFound(err) {
		return nil
	}
	if err != nil {
		return p.failure("remove the container", err)
	}
	if _, ours := label.Parse(id, found.Config.Labels); !ours {
		return fmt.Errorf("container %s is not flare's, so flare leaves it alone", id)
	}
	return p.remove(ctx, found.ID)
}

// remove returns once the container is gone, even if the daemon was already
// removing it.
func (p *provider) remove(ctx context.Context, id string) error {
	for {
		err := p.api.ContainerRemove(ctx, id, container.RemoveOptions{Force: true, RemoveVolumes: true})
		if err == nil || errdefs.IsNotFound(err) {
			return nil
		}
		if !errdefs.IsConflict(err) || pause(ctx) != nil {
			return p.failure("remove the container", err)
		}
	}
}

func pause(ctx context.Context) error {
	select {
	case <-time.After(pollInterval):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *provider) Close() error { return p.api.Close() }
