package docker

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/container"

	"flare/lean"
	"flare/session/sandbox"
	"flare/session/sandbox/internal/label"
	"flare/session/sandbox/internal/shell"
)

const (
	// keeperUser runs the process that holds the deadline. No command runs as
	// this user, so none can signal or trace that process.
	keeperUser = "65533:65533"

	// maxProcesses counts threads too, of which Lean and Node start hundreds.
	maxProcesses = 2048

	startTimeout = 2 * time.Minute
)

func (p *provider) Start(ctx context.Context, spec sandbox.Spec) (sandbox.Sandbox, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	// A cancel in mid-request would leave a container whose id nobody knows.
	steady, cancel := context.WithTimeout(context.WithoutCancel(ctx), startTimeout)
	defer cancel()
	id, warning, err := p.create(steady, spec)
	if err != nil {
		return nil, err
	}
	box, started := shell.New(&remote{provider: p, id: id}), time.Now()
	box.Caution = warning
	if err := p.api.ContainerStart(steady, id, container.StartOptions{}); err != nil {
		return nil, errors.Join(p.failure("start a container of "+p.settings.Image, err), box.Close())
	}
	if err := p.giveFolders(ctx, id); err != nil {
		return nil, box.Abort(err, started, spec.Lifetime)
	}
	return box, nil
}

// Reopen implements sandbox.Reopener.
func (p *provider) Reopen(_ context.Context, id string) (sandbox.Sandbox, error) {
	return shell.New(&remote{provider: p, id: id}), nil
}

func (p *provider) create(ctx context.Context, spec sandbox.Spec) (id, warning string, err error) {
	config := &container.Config{
		Image:       p.settings.Image,
		Entrypoint:  shell.Keeper(spec.Lifetime),
		User:        keeperUser,
		Env:         p.settings.Env(),
		WorkingDir:  "/",
		Labels:      label.For(spec),
		Healthcheck: &container.HealthConfig{Test: []string{"NONE"}},
	}
	host := p.confinement(spec)
	created, err := p.api.ContainerCreate(ctx, config, host, nil, nil, "")
	says := func(words string) bool { return err != nil && strings.Contains(strings.ToLower(err.Error()), words) }
	if says("nanocpus can not be set") {
		warning = "This Docker cannot limit CPU time, as is usual when it is rootless, so the sandbox may use every core."
	}
	// A machine with fewer cores than the limit keeps the limit anyway.
	if warning != "" || says("range of cpus") && p.settings.CPUs > 1 {
		host.NanoCPUs = 0
		created, err = p.api.ContainerCreate(ctx, config, host, nil, nil, "")
	}
	if errdefs.IsNotFound(err) && says("image") {
		return "", "", p.noImage()
	}
	if err != nil {
		return "", "", p.failure("create a container of "+p.settings.Image, err)
	}
	return created.ID, warning, nil
}

func (p *provider) confinement(spec sandbox.Spec) *container.HostConfig {
	network := "none"
	if spec.Online {
		network = cmp.Or(p.settings.Network, "default")
	}
	memory := p.settings.MemoryMiB << 20
	return &container.HostConfig{
		AutoRemove:  true,
		NetworkMode: container.NetworkMode(network),
		CapDrop:     []string{"ALL"},
		CapAdd:      p.settings.Capabilities,
		SecurityOpt: []string{"no-new-privileges"},
		Resources: container.Resources{
			NanoCPUs:   int64(p.settings.CPUs * 1e9),
			Memory:     memory,
			MemorySwap: memory, // the total, so no swap
			PidsLimit:  new(int64(maxProcesses)),
		},
	}
}

// giveFolders makes the working and home folders the user's, if the image has not.
// Even root needs that, having no capabilities.
func (p *provider) giveFolders(ctx context.Context, id string) error {
	var owner bytes.Buffer
	const script = `[ -O "$1" ] && [ -O "$2" ] || echo "$(id -u) $(id -g)"`
	probe := lean.Command{Args: []string{"/bin/sh", "-c", script, "flare", sandbox.WorkDir, sandbox.Home}, Stdout: &owner, Stderr: &owner}
	code, err := (&remote{provider: p, id: id}).execIn(ctx, "/", probe)
	if err != nil || code == 0 && owner.Len() == 0 {
		return err
	}
	var uid, gid int
	if _, err := fmt.Sscan(owner.String(), &uid, &gid); err != nil {
		return fmt.Errorf("cannot run commands as user %s in %s: %s; check sandbox.user", p.settings.User, p.settings.Image, strings.TrimSpace(owner.String()))
	}
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	for _, dir := range []string{sandbox.WorkDir, sandbox.Home} {
		header := tar.Header{Typeflag: tar.TypeDir, Name: dir[1:] + "/", Mode: 0o755, Uid: uid, Gid: gid, ModTime: time.Now()}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	if err := p.api.CopyToContainer(ctx, id, "/", &packed, container.CopyToContainerOptions{}); err != nil {
		return p.failure("make the working directory", err)
	}
	return nil
}
