package docker

import (
	"fmt"
	"strings"
	"testing"
)

func TestBuildProgressIsFewPlainLines(t *testing.T) {
	stream := `{"stream":"Step 1/2 : FROM base\n"}{"status":"Pulling fs layer","id":"ab"}`
	for i := range 1001 {
		stream += fmt.Sprintf(`{"status":"Downloading","id":"ab","progressDetail":{"current":%d,"total":2000000}}`, i*2000)
	}
	stream += `{"stream":"Step 2/2 : RUN x\n"}{"stream":"\u001b[91mwarning\n\u001b[0m"}`
	want := "Step 1/2 : FROM base\nab: Pulling fs layer\n"
	for percent := 0; percent <= 100; percent += 25 {
		want += fmt.Sprintf("ab: Downloading %d%% of 2MB\n", percent)
	}
	want += "Step 2/2 : RUN x\nwarning\n"

	var got strings.Builder
	if err := relayBuild(strings.NewReader(stream+`{"aux":{"ID":"sha256:1"}}`), &got); err != nil || got.String() != want {
		t.Errorf("got %v and\n%s", err, &got)
	}
	if err := relayBuild(strings.NewReader(stream), &got); err == nil || !strings.Contains(err.Error(), "broke off at step 2/2") {
		t.Errorf("a stream that ends early: %v", err)
	}
}
