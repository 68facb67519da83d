package modal

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	sdk "github.com/modal-labs/modal-client/go"

	"flare/lean"
	"flare/session/sandbox"
	"flare/session/sandbox/internal/label"
	"flare/session/sandbox/internal/shell"
)

// setpriv drops root, as which Modal runs everything. Its path is fixed because
// the user may be able to write to a folder on PATH.
const setpriv = "/usr/bin/setpriv"

// prepare gives the folders $2 and $3 to the user $1, and prints "USER:GROUP".
const prepare = `set -e
[ -x ` + setpriv + ` ] || { echo "it has no ` + setpriv + `, which util-linux provides" >&2; exit 1; }
case $1 in *:*) owner=$1 ;; *) owner=$1:$(id -g "$1" 2>/dev/null || echo 0) ;; esac
mkdir -p "$2" "$3"
chown "$owner" "$2" "$3"
printf %s "$owner"`

// createTimeout allows for a wait until Modal has a machine.
const createTimeout = 10 * time.Minute

func (p *provider) Start(ctx context.Context, spec sandbox.Spec) (sandbox.Sandbox, error) {
	image, err := p.image(ctx)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	started := time.Now()
	creating, cancel := withGrace(ctx)
	defer cancel()
	box, err := p.client.Sandboxes.Create(creating, p.app, image, &sdk.SandboxCreateParams{
		CPU:          p.settings.CPUs, // both are requests, and no caps, as in the paper
		MemoryMiB:    int(p.settings.MemoryMiB),
		Timeout:      time.Duration(max(shell.Seconds(spec.Lifetime), 10)) * time.Second,
		Command:      shell.Keeper(spec.Lifetime),
		BlockNetwork: !spec.Online,
		Tags:         label.Short(spec),
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), failure("start a sandbox", err))
	}
	r := &remote{box: box}
	workspace := shell.New(r)
	if err := r.dropRoot(ctx, p.settings); err != nil {
		return nil, workspace.Abort(err, started, spec.Lifetime)
	}
	return workspace, nil
}

// Reopen implements sandbox.Reopener.
func (p *provider) Reopen(ctx context.Context, id string) (sandbox.Sandbox, error) {
	box, err := p.client.Sandboxes.FromID(ctx, id, nil)
	if err != nil {
		return nil, failure("find the sandbox "+id, err)
	}
	r := &remote{box: box}
	if err := r.dropRoot(ctx, p.settings); err != nil {
		return nil, err
	}
	return shell.New(r), nil
}

// withGrace outlasts ctx by a little. A cancel in mid-request would leave a
// sandbox whose id nobody knows.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	extended, cancel := context.WithTimeout(context.WithoutCancel(ctx), createTimeout)
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(requestTimeout, cancel) })
	return extended, func() {
		stop()
		cancel()
	}
}

// dropRoot runs the only command that keeps root, and sets how the rest lose it.
func (r *remote) dropRoot(ctx context.Context, settings sandbox.Settings) error {
	var owner, complaint bytes.Buffer
	code, err := r.execIn(ctx, "/", lean.Command{
		Args:   []string{"/bin/sh", "-c", prepare, "flare", settings.User, sandbox.WorkDir, sandbox.Home},
		Stdout: &owner,
		Stderr: &complaint,
	})
	if err != nil {
		return err
	}
	user, group, found := strings.Cut(owner.String(), ":")
	if code != 0 || !found {
		return fmt.Errorf("cannot run commands as user %s in %s on Modal: %s", settings.User, settings.Image, strings.TrimSpace(complaint.String()))
	}
	r.asUser = []string{setpriv, "--reuid=" + user, "--regid=" + group, "--clear-groups", "--no-new-privs", "--"}
	r.env = settings.Env()
	return nil
}
