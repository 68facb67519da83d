package verify

import (
	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/session"
)

// RaiseLimits is the next step after a build.ErrLimit within BuildLimits.
const RaiseLimits = "for a model that is merely large, raise --build-memory, as in --build-memory 2g"

// BuildLimits returns the limits on building one model from the user's own data.
// A model that needs more memory takes more steps too, so both grow together.
func BuildLimits(settings session.Settings) build.Limits {
	const defaultMiB, maxMiB = snippet.DefaultMemory >> 20, 1 << 30
	mebibytes := min(settings.BuildMemoryMiB, maxMiB)
	return build.Limits{Memory: mebibytes << 20, Steps: snippet.DefaultSteps / defaultMiB * max(mebibytes, defaultMiB)}
}
