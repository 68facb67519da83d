package docker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/docker/docker/api/types/build"
	"github.com/docker/go-units"

	"flare/session/sandbox/internal/shell"
)

func (p *provider) Build(ctx context.Context, dockerfile string, progress io.Writer) error {
	archive, err := shell.Archive(map[string][]byte{"Dockerfile": []byte(dockerfile)})
	if err != nil {
		return err
	}
	response, err := p.api.ImageBuild(ctx, archive, build.ImageBuildOptions{
		Tags:        []string{p.settings.Image},
		Remove:      true,
		ForceRemove: true,
		NetworkMode: p.settings.Network,
		BuildArgs:   proxyArguments(configDir(p.getenv), p.endpoint.host),
	})
	if err == nil {
		defer func() { _ = response.Body.Close() }()
		err = relayBuild(response.Body, cmp.Or(progress, io.Discard))
	}
	if err != nil {
		return cmp.Or(ctx.Err(), p.failure("build "+p.settings.Image, err))
	}
	return nil
}

// proxyArguments passes the proxies of config.json to a build, as the CLI does. No
// sandbox gets them, since their addresses can hold passwords.
func proxyArguments(configDir, host string) map[string]*string {
	type proxies struct{ HTTPProxy, HTTPSProxy, AllProxy, NoProxy string }
	var config struct{ Proxies map[string]proxies }
	if configDir == "" || readJSON(filepath.Join(configDir, "config.json"), &config) != nil {
		return nil
	}
	chosen := cmp.Or(config.Proxies[host], config.Proxies["default"])
	arguments := map[string]*string{}
	for name, value := range map[string]string{
		"http_proxy": chosen.HTTPProxy, "https_proxy": chosen.HTTPSProxy, "all_proxy": chosen.AllProxy, "no_proxy": chosen.NoProxy,
	} {
		if value != "" {
			arguments[name], arguments[strings.ToUpper(name)] = &value, &value
		}
	}
	return arguments
}

// buildMessage is one object of the daemon's build stream.
type buildMessage struct {
	Stream         string // the builder's own output
	ID             string // the layer that Status is about
	Status         string
	ProgressDetail struct{ Current, Total int64 }
	ErrorDetail    struct{ Message string }
	Aux            struct{ ID string } // the image, once a stage is built
}

// relayBuild prints a build stream as plain lines, with few for each download.
func relayBuild(stream io.Reader, progress io.Writer) error {
	uncolour := strings.NewReplacer("\x1b[91m", "", "\x1b[0m", "") // the builder puts stderr in red
	shown := map[string]string{}
	step, built := "its start", false
	for decoder := json.NewDecoder(stream); ; {
		var message buildMessage
		switch err := decoder.Decode(&message); {
		case errors.Is(err, io.EOF) && built:
			return nil
		case err != nil:
			return fmt.Errorf("the daemon's output broke off at %s (%w); run the build again, which keeps the finished steps", step, err)
		case message.ErrorDetail.Message != "":
			return fmt.Errorf("failed at %s: %s", step, strings.TrimSpace(message.ErrorDetail.Message))
		}
		if number, _, found := strings.Cut(message.Stream, " : "); found && strings.HasPrefix(number, "Step ") {
			step, built = strings.ToLower(number), false
		}
		built = built || message.Aux.ID != ""
		fmt.Fprint(progress, uncolour.Replace(message.Stream))
		if line := message.statusLine(); line != "" && shown[message.ID] != line {
			shown[message.ID] = line
			fmt.Fprintln(progress, line)
		}
	}
}

func (m buildMessage) statusLine() string {
	line := m.Status
	if m.ID != "" && line != "" {
		line = m.ID + ": " + line
	}
	if detail := m.ProgressDetail; detail.Total > 0 {
		line += fmt.Sprintf(" %d%% of %s", detail.Current*4/detail.Total*25, units.HumanSize(float64(detail.Total)))
	}
	return line
}
