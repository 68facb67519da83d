package modaltest

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/image"
	pb "github.com/modal-labs/modal-client/go/proto/modal_proto"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// box is a sandbox. Its task's id is its container's.
type box struct {
	container string
	app       string
	tags      []*pb.SandboxTag
	ended     chan struct{}
	result    *pb.GenericResult // final once ended is closed
}

func (b *box) id() string { return "sb-" + b.container }

func (b *box) running() bool {
	select {
	case <-b.ended:
		return false
	default:
		return true
	}
}

func (s *Server) find(id string) (*box, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.boxes {
		if b.container == strings.TrimPrefix(id, "sb-") {
			return b, nil
		}
	}
	return nil, status.Error(codes.NotFound, "no such sandbox")
}

func (s *Server) remove(ctx context.Context, b *box) {
	_ = s.docker.ContainerRemove(ctx, b.container, container.RemoveOptions{Force: true}) // it may be gone
}

func (s *Server) removeAll(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.boxes {
		s.remove(ctx, b)
		<-b.ended
	}
	for _, id := range slices.Backward(s.built) {
		_, _ = s.docker.ImageRemove(ctx, id, image.RemoveOptions{PruneChildren: true}) // a failed build has none
	}
}

func (c control) SandboxCreateV2(ctx context.Context, request *pb.SandboxCreateV2Request) (*pb.SandboxCreateV2Response, error) {
	definition := request.GetDefinition()
	for _, tag := range request.GetTags() {
		// This is the rule for an app's tags; none is documented for a sandbox's.
		if !regexp.MustCompile(`^[A-Za-z0-9._-]{1,63}$`).MatchString(tag.GetTagValue()) {
			return nil, status.Errorf(codes.InvalidArgument, "invalid value of the tag %s", tag.GetTagName())
		}
	}
	// Modal would take a cap. It is refused here so that every test holds flare to sending none.
	if resources := definition.GetResources(); resources.GetMemoryMbMax() != 0 || resources.GetMilliCpuMax() != 0 || resources.GetMemoryMb() == 0 {
		return nil, status.Errorf(codes.InvalidArgument, "want a request for cores and memory with no cap, and got %v", resources)
	}
	host := &container.HostConfig{AutoRemove: true, NetworkMode: "host"}
	if definition.GetNetworkAccess().GetNetworkAccessType() == pb.NetworkAccess_BLOCKED {
		host.NetworkMode = "none"
	}
	config := &container.Config{Image: definition.GetImageId(), Cmd: definition.GetEntrypointArgs(), Env: environment(request.GetSecretSources()), User: "0"}
	created, err := c.docker.ContainerCreate(ctx, config, host, nil, nil, "")
	if err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	b := &box{container: created.ID, app: request.GetAppId(), tags: request.GetTags(), ended: make(chan struct{})}
	removed, failed := c.docker.ContainerWait(context.WithoutCancel(ctx), b.container, container.WaitConditionRemoved)
	go c.watch(b, time.Duration(definition.GetTimeoutSecs())*time.Second, removed, failed)
	c.mu.Lock()
	c.boxes = append(c.boxes, b)
	c.mu.Unlock()
	if err := c.docker.ContainerStart(ctx, b.container, container.StartOptions{}); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	access := pb.CommandRouterAccess_builder{Jwt: jwt(), Url: "https://" + c.address}.Build()
	return pb.SandboxCreateV2Response_builder{SandboxId: b.id(), TaskId: b.container, CommandRouterAccess: access}.Build(), nil
}

func (s *Server) watch(b *box, timeout time.Duration, removed <-chan container.WaitResponse, failed <-chan error) {
	deadline := time.AfterFunc(timeout, func() { s.remove(context.Background(), b) })
	result := pb.GenericResult_builder{Status: pb.GenericResult_GENERIC_STATUS_TERMINATED}
	select {
	case exit := <-removed:
		if exit.StatusCode == 0 {
			result.Status = pb.GenericResult_GENERIC_STATUS_SUCCESS
		}
	case err := <-failed:
		result.Exception = err.Error()
	}
	if !deadline.Stop() {
		result.Status = pb.GenericResult_GENERIC_STATUS_TIMEOUT
	}
	b.result = result.Build()
	close(b.ended)
}

func environment(sources []*pb.SecretSource) []string {
	var pairs []string
	for _, source := range sources {
		for name, value := range source.GetEnv().GetContents() {
			pairs = append(pairs, name+"="+value)
		}
	}
	return pairs
}

func (c control) SandboxWaitV2(ctx context.Context, request *pb.SandboxWaitRequest) (*pb.SandboxWaitResponse, error) {
	b, err := c.find(request.GetSandboxId())
	if err != nil {
		return nil, err
	}
	select {
	case <-b.ended:
	case <-time.After(time.Duration(request.GetTimeout() * float32(time.Second))):
	case <-ctx.Done():
	}
	if b.running() {
		return &pb.SandboxWaitResponse{}, nil
	}
	return pb.SandboxWaitResponse_builder{Result: b.result}.Build(), nil
}

func (c control) SandboxTerminateV2(ctx context.Context, request *pb.SandboxTerminateRequest) (*pb.SandboxTerminateResponse, error) {
	b, err := c.find(request.GetSandboxId())
	if err != nil {
		return nil, err
	}
	c.remove(ctx, b)
	return &pb.SandboxTerminateResponse{}, nil
}

func (c control) SandboxTagsGetV2(_ context.Context, request *pb.SandboxTagsGetRequest) (*pb.SandboxTagsGetResponse, error) {
	b, err := c.find(request.GetSandboxId())
	if err != nil {
		return nil, err
	}
	return pb.SandboxTagsGetResponse_builder{Tags: b.tags}.Build(), nil
}

// SandboxListV2 gives pages of one, newest first.
func (c control) SandboxListV2(_ context.Context, request *pb.SandboxListRequest) (*pb.SandboxListResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, b := range slices.Backward(c.boxes) {
		createdAt, before := float64(i+1), request.GetBeforeTimestamp()
		if (before == 0 || createdAt < before) && b.running() && b.app == request.GetAppId() && b.has(request.GetTags()) {
			info := pb.SandboxInfo_builder{Id: b.id(), CreatedAt: createdAt}.Build()
			return pb.SandboxListResponse_builder{Sandboxes: []*pb.SandboxInfo{info}}.Build(), nil
		}
	}
	return &pb.SandboxListResponse{}, nil
}

func (b *box) has(wanted []*pb.SandboxTag) bool {
	for _, tag := range wanted {
		if !slices.ContainsFunc(b.tags, func(own *pb.SandboxTag) bool {
			return own.GetTagName() == tag.GetTagName() && own.GetTagValue() == tag.GetTagValue()
		}) {
			return false
		}
	}
	return true
}
