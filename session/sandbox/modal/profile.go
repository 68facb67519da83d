package modal

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"

	"github.com/BurntSushi/toml"

	"flare/dataset/textfile"
)

// profile is a table of .modal.toml.
type profile struct {
	ServerURL           string `toml:"server_url"`
	TokenID             string `toml:"token_id"`
	TokenSecret         string `toml:"token_secret"`
	Environment         string `toml:"environment"`
	ImageBuilderVersion string `toml:"image_builder_version"`
	Active              bool   `toml:"active"`
}

const signIn = "run `modal token new`, or set MODAL_TOKEN_ID and MODAL_TOKEN_SECRET"

// findProfile chooses as Modal's own tools do: the environment beats the profile
// that MODAL_PROFILE names, or else the active one.
func findProfile(getenv func(string) string) (profile, error) {
	file := getenv("MODAL_CONFIG_PATH")
	if home := cmp.Or(getenv("HOME"), getenv("USERPROFILE")); file == "" && home != "" {
		file = filepath.Join(home, ".modal.toml")
	}
	var profiles map[string]profile
	text, err := textfile.Read(file)
	if err == nil {
		_, err = toml.Decode(text, &profiles)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		// A parser's message can quote the line, which may hold the token.
		if syntax, ok := errors.AsType[toml.ParseError](err); ok {
			err = fmt.Errorf("line %d is not TOML", syntax.Position.Line)
		}
		return profile{}, fmt.Errorf("cannot read Modal's profiles in %s: %w; mend that file", file, err)
	}
	name := getenv("MODAL_PROFILE")
	for _, candidate := range slices.Sorted(maps.Keys(profiles)) {
		if name == "" && profiles[candidate].Active {
			name = candidate
		}
	}
	stored := profiles[cmp.Or(name, "default")]
	found := profile{
		ServerURL:           cmp.Or(getenv("MODAL_SERVER_URL"), stored.ServerURL),
		TokenID:             cmp.Or(getenv("MODAL_TOKEN_ID"), stored.TokenID),
		TokenSecret:         cmp.Or(getenv("MODAL_TOKEN_SECRET"), stored.TokenSecret),
		Environment:         cmp.Or(getenv("MODAL_ENVIRONMENT"), stored.Environment),
		ImageBuilderVersion: cmp.Or(getenv("MODAL_IMAGE_BUILDER_VERSION"), stored.ImageBuilderVersion),
		Active:              true,
	}
	switch {
	case found.TokenID != "" && found.TokenSecret != "":
		return found, nil
	case name != "":
		return profile{}, fmt.Errorf("there is no Modal token for profile %q in %s: %s", name, file, signIn)
	}
	return profile{}, errors.New("there is no Modal token: " + signIn)
}

// configure makes a profile the SDK's whole configuration, so that it reads no
// file itself. The SDK does not export that type, hence the way through TOML.
func configure[Config any](config **Config, name string, only profile) error {
	text, err := toml.Marshal(map[string]profile{cmp.Or(name, "default"): only})
	if err != nil {
		return err
	}
	*config = new(Config)
	return toml.Unmarshal(text, *config)
}
