package refute

import (
	"math/rand/v2"

	"flare/dataset/build"
	"flare/milp/exact"
)

// schedule shares the work between sizes of instance. Each tier of sizes gets a
// fixed share, so a tier is drawn from in inverse proportion to what its turns
// have cost. A tier opens once a smaller one has been solved a few times, and
// the limit on one solve rises with the work done, so that sizes grow with the
// budget. Work is counted and not timed, which keeps a seed's sequence the same
// on every machine.
type schedule struct {
	tiers []*tier // the small one first
	spent exact.Work
}

// tier is a range of sizes, with what its turns have cost.
type tier struct {
	sizes   []int // of the one size that is made large; none for small instances
	share   float64
	below   *tier // the next smaller, or nil
	gate    *tier // one a few steps smaller, that must have been solved first, or nil
	nearOwn bool  // its instances are the pair's own, slightly changed

	turns, built, solved int
	aimed                int
	work, aimWork        exact.Work
	parents              pool
}

// The lower ends of the tiers, which widen as sizes grow, and their shares. Most
// mistakes show on small instances, and the rest mostly below a dozen.
var (
	tierStarts = []int{4, 5, 6, 7, 9, 12, 16, 22, 32, 46, 70, 110, 170, 260}
	tierShares = []float64{14, 10, 12, 12, 14, 10, 6, 5, 3, 2, 1, 1, 1}
)

const (
	smallShare    = 25
	ownShare      = 15
	constantShare = 12 // divided among the constants of the code
	maxConstants  = 8
)

// newSchedule makes the tiers, with one just past each constant of the code.
func newSchedule(constants []int, scripted bool) *schedule {
	s := &schedule{tiers: []*tier{{share: smallShare}}}
	for i, share := range tierShares {
		next := &tier{share: share, below: s.tiers[i], gate: s.tiers[max(0, i-2)]}
		for size := tierStarts[i]; size < tierStarts[i+1]; size++ {
			next.sizes = append(next.sizes, size)
		}
		s.tiers = append(s.tiers, next)
	}
	var past []*tier
	for _, c := range constants {
		if c >= tierStarts[0] && c < tierStarts[len(tierStarts)-1] && len(past) < maxConstants {
			past = append(past, &tier{sizes: []int{c + 1, c + 1, c + 2, c + 2, c + 3, c}})
		}
	}
	for _, t := range past {
		t.share = constantShare / float64(len(past))
	}
	s.tiers = append(s.tiers, past...)
	if scripted {
		s.tiers = append(s.tiers, &tier{share: ownShare, nearOwn: true})
	}
	return s
}

// rate is how often the tier should get a turn, relative to the others.
func (s *schedule) rate(t *tier) float64 {
	const enough = 3
	if b := t.gate; b != nil && b.solved < enough && (b.built > b.solved || b.turns < 10*enough) {
		return 0 // one below that has no instances, as with an assumption n >= 9, is passed over
	}
	// Until it has had turns, a tier is taken to cost what its size suggests.
	guess := s.tiers[0].meanWork(float64(10 * workPerBuild))
	if len(t.sizes) > 0 {
		guess = float64(guess * float64(t.sizes[0]))
	}
	// A tier is worth less if its instances are seldom solved, or have often been.
	const plenty = 500
	solvable := max(0.2, float64(t.solved+1)/float64(t.built+1))
	return t.share * solvable * solvable / (1 + float64(t.solved)/plenty) / t.meanWork(guess)
}

func (t *tier) meanWork(guess float64) float64 { return (guess + float64(t.work)) / float64(1+t.turns) }

// aims reports whether a turn should also aim its prices. That may take about as
// much work as all else.
func (t *tier) aims(random *rand.Rand) bool {
	plain := float64(t.work-t.aimWork+1) / float64(t.turns+1)
	aiming := (float64(t.aimWork) + float64(5*plain)) / float64(t.aimed+1)
	return float64(random.Float64()*aiming) < plain
}

// pick chooses the tier of a turn.
func (s *schedule) pick(random *rand.Rand, smallOnly bool) *tier {
	chosen, total := s.tiers[0], 0.0
	for _, t := range s.tiers {
		if smallOnly && len(t.sizes) > 0 {
			continue
		}
		rate := s.rate(t)
		total += rate
		if float64(random.Float64()*total) < rate {
			chosen = t
		}
	}
	return chosen
}

func (t *tier) size(random *rand.Rand) int {
	if len(t.sizes) == 0 {
		return 0
	}
	return t.sizes[random.IntN(len(t.sizes))]
}

// parent chooses an instance to vary, or nil for a fresh one.
func (s *schedule) parent(random *rand.Rand, t *tier, own build.Instance) build.Instance {
	choice := random.IntN(20)
	switch {
	case t.nearOwn && (choice < 12 || len(t.parents.parents) == 0), choice < 2 && len(t.sizes) == 0:
		return own
	case t.nearOwn, choice < 10, choice < 14 && len(t.sizes) == 0:
		return t.parents.pick(random)
	case choice < 12 && t.below != nil:
		return t.below.parents.pick(random)
	case choice < 13:
		return s.tiers[0].parents.pick(random)
	}
	return nil
}

// limit is the work that one larger instance may take by now.
func (s *schedule) limit() allowance {
	const part = 100
	return allowance{patient.build, min(max(quick.solve, s.spent/part), exact.DefaultWork/10)}
}

// record charges a turn to its tier, and keeps its instance to vary if it was
// feasible and could be solved.
func (s *schedule) record(r result) {
	work := r.drawWork + r.work + r.aimWork
	s.spent += work
	t := r.tier
	if t == nil {
		return
	}
	t.turns++
	t.work += work
	if r.aim {
		t.aimed, t.aimWork = t.aimed+1, t.aimWork+r.aimWork
	}
	if len(r.comparisons) == 0 {
		return
	}
	t.built++
	if first := r.comparisons[0]; first.settled() {
		t.solved++
		if len(first.a.points) > 0 {
			t.parents.add(parent{r.instance, len(first.a.Model.Columns), r.behaviour})
		}
	}
}
