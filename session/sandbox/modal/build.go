package modal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"
	pb "github.com/modal-labs/modal-client/go/proto/modal_proto"
	"google.golang.org/grpc"
)

// Build has Modal build the image, and publishes it there under the image's name.
func (p *provider) Build(ctx context.Context, dockerfile string, progress io.Writer) error {
	base, layers, err := splitDockerfile(dockerfile)
	if err != nil {
		return fmt.Errorf("cannot build %s on Modal: %w", p.settings.Image, err)
	}
	progress = cmp.Or(progress, io.Discard)
	ctx = context.WithValue(ctx, progressKey{}, progress)
	image := p.client.Images.FromRegistry(base, nil)
	for i, layer := range slices.Concat([]layer{{title: "FROM " + base}}, layers) {
		step := fmt.Sprintf("%d/%d", i+1, len(layers)+1)
		fmt.Fprintf(progress, "Step %s : %s\n", step, layer.title)
		if image, err = image.DockerfileCommands(layer.commands, nil).Build(ctx, p.app, nil); err != nil {
			return cmp.Or(ctx.Err(), failure("build step "+step+" of "+p.settings.Image, err))
		}
	}
	if err := image.Publish(ctx, p.settings.Image, nil); err != nil {
		return failure("publish "+p.settings.Image, err)
	}
	fmt.Fprintf(progress, "Published %s as %s\n", image.ImageID, p.settings.Image)
	return nil
}

// layer is what Modal builds and caches as one image.
type layer struct {
	title    string
	commands []string
}

// splitDockerfile makes a layer of each RUN, so that a failed build resumes there.
// It makes up for two things: an ARG ends with its layer, and Modal ignores USER.
func splitDockerfile(dockerfile string) (base string, layers []layer, err error) {
	if strings.HasSuffix(strings.TrimSpace(dockerfile), `\`) {
		return "", nil, errors.New("the Dockerfile ends in the middle of an instruction")
	}
	var arguments, pending []string
	user := ""
	for _, instruction := range instructions(dockerfile) {
		word := strings.Fields(instruction)[0]
		rest := strings.TrimSpace(instruction[len(word):])
		switch word = strings.ToUpper(word); {
		case (word == "FROM") != (base == ""), word == "FROM" && len(strings.Fields(rest)) != 1:
			return "", nil, errors.New("the Dockerfile must start with a plain FROM, and have no other")
		case word == "FROM":
			base = rest
		case word == "USER":
			user = rest
		case word == "ENTRYPOINT", word == "CMD":
		case word == "RUN":
			layers = append(layers, layer{title: instruction, commands: append(pending, "RUN "+runAs(user, rest))})
			pending = slices.Clone(arguments)
		case word == "ARG":
			arguments = append(arguments, instruction)
			fallthrough
		default:
			pending = append(pending, instruction)
		}
	}
	if base == "" {
		return "", nil, errors.New("the Dockerfile is empty")
	}
	// Modal would pass a sandbox's command to the base image's entry point.
	const last = "ENTRYPOINT []"
	return base, append(layers, layer{title: last, commands: append(pending, last)}), nil
}

// instructions drops comments and joins continued lines.
func instructions(dockerfile string) []string {
	var all []string
	current := ""
	for line := range strings.Lines(dockerfile) {
		if trimmed := strings.TrimSpace(line); trimmed == "" || trimmed[0] == '#' {
			continue
		}
		text, continued := strings.CutSuffix(strings.TrimRight(line, " \t\r\n"), `\`)
		if current += text; !continued {
			all = append(all, strings.TrimSpace(current))
			current = ""
		}
	}
	return all
}

func runAs(owner, script string) string {
	user, group, hasGroup := strings.Cut(owner, ":")
	if user == "" || user == "root" || user == "0" {
		return script
	}
	user, group = shellquote.Join(user), shellquote.Join(group)
	if !hasGroup {
		group = "$(id -g " + user + ")"
	}
	home := fmt.Sprintf(`$(awk -F: -v u=%s '$1 == u || $3 == u {print $6}' /etc/passwd)`, user)
	return fmt.Sprintf("HOME=%s %s --reuid=%s --regid=%s --clear-groups -- /bin/sh -c %s", home, setpriv, user, group, shellquote.Join(script))
}

type progressKey struct{}

// relayBuildLog shows the build's log, which the SDK receives and drops.
func relayBuildLog(ctx context.Context, desc *grpc.StreamDesc, conn *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
	stream, err := open(ctx, desc, conn, method, options...)
	if progress, building := ctx.Value(progressKey{}).(io.Writer); err == nil && building {
		return buildStream{stream, progress}, nil
	}
	return stream, err
}

type buildStream struct {
	grpc.ClientStream
	progress io.Writer
}

func (s buildStream) RecvMsg(message any) error {
	err := s.ClientStream.RecvMsg(message)
	if update, ok := message.(*pb.ImageJoinStreamingResponse); err == nil && ok {
		for _, entry := range update.GetTaskLogs() {
			fmt.Fprint(s.progress, entry.GetData())
		}
	}
	return err
}
