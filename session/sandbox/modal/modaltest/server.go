// Package modaltest is a stand-in for Modal on loopback, built on the protocol
// definitions of Modal's SDK. Its sandboxes are containers on the test daemon in
// which, as on Modal, every command starts as root.
package modaltest

import (
	"context"
	"encoding/base64"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/docker/docker/client"
	pb "github.com/modal-labs/modal-client/go/proto/modal_proto"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
)

const (
	tokenID     = "ak-stand-in"
	tokenSecret = "as-stand-in"
)

// Server is a running stand-in.
type Server struct {
	address string
	docker  *client.Client

	mu        sync.Mutex
	published map[string]string // image ids by name
	recipes   map[string]string // the Dockerfiles of images that are yet to be built
	built     []string
	boxes     []*box
	processes map[string]*process
}

// Start serves until the test ends, and then removes what it has made.
func Start(t testing.TB) *Server {
	t.Helper()
	for _, pair := range os.Environ() {
		// The SDK lets these override the address that Env gives.
		if strings.HasPrefix(pair, "MODAL_") {
			testenv.Missing(t, "the environment has MODAL_ variables, which could lead the SDK away from the stand-in")
		}
	}
	docker, err := client.NewClientWithOpts(client.WithHost(sandboxtest.Host(t)), client.WithAPIVersionNegotiation())
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{
		address: listener.Addr().String(), docker: docker,
		published: map[string]string{}, recipes: map[string]string{}, processes: map[string]*process{},
	}
	server := grpc.NewServer(grpc.UnaryInterceptor(authenticate))
	pb.RegisterModalClientServer(server, control{Server: s})
	pb.RegisterTaskCommandRouterServer(server, router{Server: s})
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() {
		server.Stop()
		s.removeAll(context.Background())
		_ = docker.Close()
	})
	return s
}

// Env is the environment, as NAME=value, that leads flare to the stand-in.
func (s *Server) Env() []string {
	return []string{"MODAL_SERVER_URL=http://" + s.address, "MODAL_TOKEN_ID=" + tokenID, "MODAL_TOKEN_SECRET=" + tokenSecret}
}

// Settings publishes an image of the test daemon's, with setpriv added to it, and
// returns the default settings for that on Modal.
func (s *Server) Settings(t testing.TB, image string) sandbox.Settings {
	t.Helper()
	tools := sandboxtest.Settings(t, sandboxtest.Contents{Programs: map[string]string{"/usr/bin/setpriv": testenv.Program(t, "setpriv")}})
	dockerfile := fmt.Sprintf("FROM %s\nCOPY --from=%s / /tmp/tools\nRUN cd /tmp/tools && cp -R lib* / && cp usr/bin/setpriv /usr/bin\n", image, tools.Image)
	settings := tools
	settings.Image = "flare-test:" + lean.Hash(dockerfile)[:20]
	builder := sandboxtest.Open(t, settings)
	if _, err := builder.ImageID(t.Context()); err != nil {
		if err := builder.Build(t.Context(), dockerfile, t.Output()); err != nil {
			t.Fatal(err)
		}
	}
	settings.Kind = "modal"
	s.mu.Lock()
	defer s.mu.Unlock()
	s.published[settings.Image] = settings.Image
	return settings
}

func authenticate(ctx context.Context, request any, call *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	has := func(key, value string) bool {
		return slices.ContainsFunc(metadata.ValueFromIncomingContext(ctx, key), func(got string) bool { return strings.HasPrefix(got, value) })
	}
	allowed := has("x-modal-token-id", tokenID) && has("x-modal-token-secret", tokenSecret)
	if _, routed := call.Server.(router); routed {
		allowed = has("authorization", "Bearer ")
	}
	if !allowed {
		return nil, status.Error(codes.Unauthenticated, "Token not found")
	}
	return handle(ctx, request)
}

// jwt is an unsigned token that lasts for an hour.
func jwt() string {
	return "e30." + base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"exp":%d}`, time.Now().Add(time.Hour).Unix())) + ".none"
}

// control is Modal's control plane.
type control struct {
	pb.UnimplementedModalClientServer
	*Server
}

func (control) AuthTokenGet(context.Context, *pb.AuthTokenGetRequest) (*pb.AuthTokenGetResponse, error) {
	return pb.AuthTokenGetResponse_builder{Token: jwt()}.Build(), nil
}

func (control) AppGetOrCreate(_ context.Context, request *pb.AppGetOrCreateRequest) (*pb.AppGetOrCreateResponse, error) {
	return pb.AppGetOrCreateResponse_builder{AppId: "ap-" + request.GetAppName()}.Build(), nil
}

func (control) EnvironmentGetOrCreate(context.Context, *pb.EnvironmentGetOrCreateRequest) (*pb.EnvironmentGetOrCreateResponse, error) {
	settings := pb.EnvironmentSettings_builder{ImageBuilderVersion: "2025.06"}.Build()
	return pb.EnvironmentGetOrCreateResponse_builder{
		EnvironmentId: "en-main",
		Metadata:      pb.EnvironmentMetadata_builder{Name: "main", Settings: settings}.Build(),
	}.Build(), nil
}
