package review

import (
	"slices"

	"flare/session"
)

// Exhibits lists the evidence as of the last of some steps. That of the latest
// stage comes first, since an earlier stage only says how far it got.
func Exhibits(steps []session.Step) []*session.Exhibit {
	if len(steps) == 0 {
		return nil
	}
	all, earlier := steps[len(steps)-1].Exhibits, 0
	for i := range slices.Backward(steps) {
		if steps[i].Event.Kind == session.KindStage {
			earlier = min(len(all), len(steps[i].Exhibits))
			break
		}
	}
	return slices.Concat(all[earlier:], all[:earlier])
}
