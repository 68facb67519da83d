package providers_test

import (
	"context"
	"crypto/rand"
	"strings"
	"testing"

	"github.com/docker/docker/api/types/image"
	"github.com/docker/docker/client"

	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
)

func TestOneDockerfileBuildsAlikeEverywhere(t *testing.T) {
	for _, name := range []string{"docker", "modal stand-in"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			b := backends[name](t)
			base := "FROM " + b.settings.Image + "\n"
			b.settings.Image = "flare-test:" + strings.ToLower(rand.Text())
			t.Cleanup(func() { removeImage(t, b.settings.Image) })
			provider := b.open(t)

			var progress strings.Builder
			err := provider.Build(t.Context(), base+"RUN echo disk $((1+1)) full >&2; exit 3\n", &progress)
			if err == nil || !strings.Contains(err.Error(), "step 2/") || !strings.Contains(progress.String(), "disk 2 full") {
				t.Errorf("a failed build: %v, after:\n%s", err, &progress)
			}
			_, err = provider.ImageID(t.Context())
			wantError(t, "after a failed build", err, sandbox.ErrNoImage)

			must(t, provider.Build(t.Context(), base+`ARG VERSION=4.28
RUN echo "`+b.settings.Image+`" > /etc/root-step
USER agent
RUN echo "it's $VERSION" \
    # a comment within
    "$(id -u)" > ~/built
ENTRYPOINT ["false"]
`, nil))
			if got := sh(t, sandboxtest.Start(t, provider), "cat ~/built"); got != "it's 4.28 1000" {
				t.Errorf("the image holds %q", got)
			}
		})
	}
}

func removeImage(t *testing.T, tag string) {
	api, err := client.NewClientWithOpts(client.WithHost(sandboxtest.Host(t)), client.WithAPIVersionNegotiation())
	must(t, err)
	_, _ = api.ImageRemove(context.WithoutCancel(t.Context()), tag, image.RemoveOptions{PruneChildren: true}) // only Docker's build has this tag
	must(t, api.Close())
}
