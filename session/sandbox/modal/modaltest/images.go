package modaltest

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"slices"
	"strings"

	"github.com/docker/docker/api/types/build"
	pb "github.com/modal-labs/modal-client/go/proto/modal_proto"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"flare/session/sandbox/internal/shell"
)

// An image's id is its tag on the test daemon.

func (c control) ImageGetByTag(_ context.Context, request *pb.ImageGetByTagRequest) (*pb.ImageGetByTagResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	id, found := c.published[request.GetTag()]
	if !found {
		return nil, status.Error(codes.NotFound, "no such image")
	}
	return pb.ImageGetByTagResponse_builder{ImageId: id}.Build(), nil
}

func (c control) ImagePublish(_ context.Context, request *pb.ImagePublishRequest) (*pb.ImagePublishResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.published[request.GetTag()] = request.GetImageId()
	return pb.ImagePublishResponse_builder{ImageId: request.GetImageId()}.Build(), nil
}

func (c control) ImageGetOrCreate(ctx context.Context, request *pb.ImageGetOrCreateRequest) (*pb.ImageGetOrCreateResponse, error) {
	commands := slices.DeleteFunc(request.GetImage().GetDockerfileCommands(), func(command string) bool {
		return strings.HasPrefix(command, "USER ") // Modal ignores it
	})
	base := strings.TrimPrefix(commands[0], "FROM ")
	for _, image := range request.GetImage().GetBaseImages() {
		if image.GetDockerTag() == base {
			base = image.GetImageId()
		}
	}
	// Otherwise the daemon would ask a registry for it.
	if _, err := c.docker.ImageInspect(ctx, base); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	commands[0] = "FROM " + base
	id := "im-" + strings.ToLower(rand.Text())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.recipes[id] = strings.Join(commands, "\n")
	c.built = append(c.built, id)
	return pb.ImageGetOrCreateResponse_builder{ImageId: id}.Build(), nil
}

func (c control) ImageJoinStreaming(request *pb.ImageJoinStreamingRequest, stream grpc.ServerStreamingServer[pb.ImageJoinStreamingResponse]) error {
	c.mu.Lock()
	recipe := c.recipes[request.GetImageId()]
	c.mu.Unlock()
	archive, err := shell.Archive(map[string][]byte{"Dockerfile": []byte(recipe)})
	if err != nil {
		return err
	}
	options := build.ImageBuildOptions{Tags: []string{request.GetImageId()}, ForceRemove: true, NoCache: true, NetworkMode: "none"}
	response, err := c.docker.ImageBuild(stream.Context(), archive, options)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	result := pb.GenericResult_builder{Status: pb.GenericResult_GENERIC_STATUS_SUCCESS}
	for decoder := json.NewDecoder(response.Body); decoder.More(); {
		var message struct{ Stream, Error string }
		if err := decoder.Decode(&message); err != nil {
			return err
		}
		if message.Error != "" {
			result = pb.GenericResult_builder{Status: pb.GenericResult_GENERIC_STATUS_FAILURE, Exception: message.Error}
		}
		entry := pb.TaskLogs_builder{Data: message.Stream}.Build()
		if err := stream.Send(pb.ImageJoinStreamingResponse_builder{TaskLogs: []*pb.TaskLogs{entry}}.Build()); err != nil {
			return err
		}
	}
	return stream.Send(pb.ImageJoinStreamingResponse_builder{Result: result.Build(), Eof: true}.Build())
}
