// Package modal provides sandboxes on Modal's machines, through its Go SDK.
package modal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	sdk "github.com/modal-labs/modal-client/go"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"flare/session/sandbox"
	"flare/session/sandbox/internal/label"
)

const (
	// appName is the Modal app that holds flare's sandboxes.
	appName = "flare"

	requestTimeout = 30 * time.Second
)

type provider struct {
	client   *sdk.Client
	app      *sdk.App
	settings sandbox.Settings
}

// Open signs in with the token that Modal's own tools would use in this environment.
func Open(ctx context.Context, settings sandbox.Settings, getenv func(string) string) (sandbox.Provider, error) {
	found, err := findProfile(getenv)
	if err != nil {
		return nil, err
	}
	params := sdk.ClientParams{
		TokenID:                found.TokenID,
		TokenSecret:            found.TokenSecret,
		Logger:                 slog.New(slog.DiscardHandler),
		GRPCStreamInterceptors: []grpc.StreamClientInterceptor{relayBuildLog},
	}
	if err := configure(&params.Config, getenv("MODAL_PROFILE"), found); err != nil {
		return nil, err
	}
	client, err := sdk.NewClientWithOptions(&params)
	if err != nil {
		return nil, failure("connect", err)
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	app, err := client.Apps.FromName(ctx, appName, &sdk.AppFromNameParams{CreateIfMissing: true})
	if err != nil {
		client.Close()
		return nil, failure("open the app "+appName, err)
	}
	return &provider{client: client, app: app, settings: settings.WithDefaults()}, nil
}

func failure(action string, err error) error {
	next := ""
	switch status.Code(err) {
	case codes.Unauthenticated, codes.PermissionDenied:
		next = "; the token was refused, so " + signIn
	case codes.ResourceExhausted:
		next = "; see your workspace's limits, or lower --jobs"
	case codes.Unavailable, codes.DeadlineExceeded:
		next = "; check the network"
	case codes.Canceled:
		err = context.Canceled
	}
	return fmt.Errorf("cannot %s on Modal: %w%s", action, err, next)
}

func (p *provider) image(ctx context.Context) (*sdk.Image, error) {
	image, err := p.client.Images.FromName(ctx, p.settings.Image, nil)
	if _, missing := errors.AsType[sdk.NotFoundError](err); missing {
		return nil, fmt.Errorf("%w: Modal has no %s; run `flare image build --sandbox modal`", sandbox.ErrNoImage, p.settings.Image)
	}
	if err != nil {
		return nil, failure("look up the image "+p.settings.Image, err)
	}
	return image, nil
}

func (p *provider) ImageID(ctx context.Context) (string, error) {
	image, err := p.image(ctx)
	if err != nil {
		return "", err
	}
	return image.ImageID, nil
}

func (p *provider) List(ctx context.Context) ([]sandbox.Labelled, error) {
	boxes, err := p.client.Sandboxes.List(ctx, &sdk.SandboxListParams{AppID: p.app.AppID, Tags: map[string]string{label.Key: label.Value}})
	if err != nil {
		return nil, failure("list sandboxes", err)
	}
	var all []sandbox.Labelled
	for box, err := range boxes {
		if err != nil {
			return nil, failure("list sandboxes", err)
		}
		tags, err := box.GetTags(ctx, nil)
		if err != nil && status.Code(err) != codes.NotFound {
			return nil, failure("list sandboxes", err)
		}
		if found, ours := label.Parse(box.SandboxID, tags); ours {
			all = append(all, found)
		}
	}
	return all, nil
}

func (p *provider) Remove(ctx context.Context, id string) error {
	box, err := p.client.Sandboxes.FromID(ctx, id, nil)
	if err != nil {
		return failure("find the sandbox "+id, err)
	}
	tags, err := box.GetTags(ctx, nil)
	if status.Code(err) == codes.NotFound {
		return nil
	}
	if err != nil {
		return failure("find the sandbox "+id, err)
	}
	if _, ours := label.Parse(id, tags); !ours {
		return fmt.Errorf("sandbox %s is not flare's, so flare leaves it alone", id)
	}
	return terminate(ctx, box)
}

// terminate leaves box attached after a failure, so that it can be tried again.
func terminate(ctx context.Context, box *sdk.Sandbox) error {
	_, err := box.Terminate(ctx, &sdk.SandboxTerminateParams{Wait: true})
	if _, already := errors.AsType[sdk.ClientClosedError](err); err != nil && !already && status.Code(err) != codes.NotFound {
		return failure("stop the sandbox "+box.SandboxID, err)
	}
	return box.Detach()
}

func (p *provider) Close() error {
	p.client.Close()
	return nil
}
