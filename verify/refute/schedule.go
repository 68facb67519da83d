package refute

import (
	"math/rand/v2"

	"flare/dataset/build"
	"flare/milp/exact"
)

// schedule shares the work between sizes of instance. Each tier of sizes gets a
// fixed share, so a tier is drawn from in inverse proportion to what its turns
// have cost. A tier opens once the one below it has been solved a few times, and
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
	below   *tier // that must have been solved first, or nil
	nearOwn bool  // its instances are the pair's own, slightly changed

	turns, built, solved int
	work                 exact.Work
	parents              pool
}

// The lower ends of the tiers, which widen as sizes grow, and their shares. Most
// mistakes show on small instances, and the rest mostly below a dozen.
var (
	tierStarts = []int{4, 6, 8, 11, 15, 21, 31, 46, 70, 110, 170, 260}
	tierShares = []float64{16, 16, 12, 8, 5, 4, 2, 1, 1, 1, 1}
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
		next := &tier{share: share, below: s.tiers[i]}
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
	if t.below != nil && t.below.solved < enough && t.below.turns < 50*enough || t.below != nil && t.below.built > 0 && t.below.solved == 0 {
		return 0
	}
	// Until it has had turns, a tier is taken to cost what its size suggests.
	guess := s.tiers[0].meanWork(float64(10 * workPerBuild))
	if len(t.sizes) > 0 {
		guess = float64(guess * float64(t.sizes[0]))
	}
	useful := max(0.1, float64(t.solved+1)/float64(t.built+1))
	return float64(t.share*useful) / t.meanWork(guess)
}

func (t *tier) meanWork(guess float64) float64 { return (guess + float64(t.work)) / float64(1+t.turns) }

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
	s.spent += r.drawWork + r.work
	t := r.tier
	if t == nil {
		return
	}
	t.turns++
	t.work += r.drawWork + r.work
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
