package modaltest

import (
	"context"
	"sync"
	"time"

	"github.com/docker/docker/api/types"
	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/pkg/stdcopy"
	pb "github.com/modal-labs/modal-client/go/proto/modal_proto"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// router is the service that runs commands in a sandbox.
type router struct {
	pb.UnimplementedTaskCommandRouterServer
	*Server
}

// process is a command. Its input stays open until the client closes it.
type process struct {
	dockerID       string
	stream         types.HijackedResponse
	stdout, stderr *output
	ended          chan struct{}
}

// output keeps all that was written, since a client reads from any offset.
type output struct {
	mu   sync.Mutex
	data []byte
	grew chan struct{} // closed and replaced by each write
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.data = append(o.data, data...)
	close(o.grew)
	o.grew = make(chan struct{})
	return len(data), nil
}

func (o *output) from(offset uint64) ([]byte, <-chan struct{}) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.data[offset:], o.grew
}

func gone(err error) error { return status.Error(codes.NotFound, "the task has ended: "+err.Error()) }

func (r router) TaskExecStart(ctx context.Context, request *pb.TaskExecStartRequest) (*pb.TaskExecStartResponse, error) {
	created, err := r.docker.ContainerExecCreate(ctx, request.GetTaskId(), container.ExecOptions{
		Cmd: request.GetCommandArgs(), Env: environment(request.GetSecretSources()), WorkingDir: request.GetWorkdir(),
		AttachStdin: true, AttachStdout: true, AttachStderr: true,
	})
	if err != nil {
		return nil, gone(err)
	}
	stream, err := r.docker.ContainerExecAttach(context.WithoutCancel(ctx), created.ID, container.ExecAttachOptions{})
	if err != nil {
		return nil, gone(err)
	}
	p := &process{
		dockerID: created.ID, stream: stream, ended: make(chan struct{}),
		stdout: &output{grew: make(chan struct{})}, stderr: &output{grew: make(chan struct{})},
	}
	go func() {
		_, _ = stdcopy.StdCopy(p.stdout, p.stderr, stream.Reader) // TaskExecWait finds out how it ended
		stream.Close()
		close(p.ended)
	}()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.processes[request.GetExecId()] = p
	return &pb.TaskExecStartResponse{}, nil
}

func (r router) process(id string) *process {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.processes[id]
}

func (r router) TaskExecStdinWrite(_ context.Context, request *pb.TaskExecStdinWriteRequest) (*pb.TaskExecStdinWriteResponse, error) {
	p := r.process(request.GetExecId())
	_, err := p.stream.Conn.Write(request.GetData())
	if err == nil && request.GetEof() {
		err = p.stream.CloseWrite()
	}
	if err != nil {
		return nil, status.Error(codes.FailedPrecondition, err.Error())
	}
	return &pb.TaskExecStdinWriteResponse{}, nil
}

func (r router) TaskExecStdioRead(request *pb.TaskExecStdioReadRequest, stream grpc.ServerStreamingServer[pb.TaskExecStdioReadResponse]) error {
	p := r.process(request.GetExecId())
	source := p.stdout
	if request.GetFileDescriptor() == pb.TaskExecStdioFileDescriptor_TASK_EXEC_STDIO_FILE_DESCRIPTOR_STDERR {
		source = p.stderr
	}
	for offset, ended := request.GetOffset(), false; ; {
		data, grew := source.from(offset)
		if len(data) > 0 {
			if err := stream.Send(pb.TaskExecStdioReadResponse_builder{Data: data}.Build()); err != nil {
				return err
			}
			offset += uint64(len(data))
		}
		if ended {
			return nil
		}
		select {
		case <-grew:
		case <-p.ended:
			ended = true
		case <-stream.Context().Done():
			return stream.Context().Err()
		}
	}
}

func (r router) TaskExecWait(ctx context.Context, request *pb.TaskExecWaitRequest) (*pb.TaskExecWaitResponse, error) {
	p := r.process(request.GetExecId())
	select {
	case <-p.ended:
	case <-ctx.Done():
	}
	for {
		state, err := r.docker.ContainerExecInspect(ctx, p.dockerID)
		if ctx.Err() != nil {
			return nil, status.FromContextError(ctx.Err()).Err()
		}
		if err != nil {
			return nil, gone(err)
		}
		if !state.Running {
			return pb.TaskExecWaitResponse_builder{Code: new(int32(state.ExitCode))}.Build(), nil
		}
		time.Sleep(10 * time.Millisecond)
	}
}
