package refute

import (
	"context"
	"errors"
	"math/rand/v2"

	"flare/verify/internal/sample"
)

// settle turns what has been found into certificates, a changed optimum first.
// Shrinking stops when timed ends, and the check only when ctx does.
func (s *searcher) settle(ctx, timed context.Context) {
	s.shrinkMisfit(timed)
	if s.statusFinding != nil || s.optima.broken() && s.changed == nil {
		s.certify(ctx, s.changedOptimum(ctx, timed))
	}
	if s.strict == nil && s.strictFinding != nil {
		s.certify(ctx, s.shrink(timed, s.strictFinding))
	}
	s.statusFinding, s.strictFinding, s.waiting = nil, nil, false
}

// certify turns a finding into a certificate by the check that `flare check`
// runs, on the very bytes that will be saved. One that fails is dropped.
func (s *searcher) certify(ctx context.Context, f *finding) {
	if f == nil {
		s.unchecked = errors.New("the optima fit no map, but their instances could not be solved again")
		return
	}
	c, err := s.newCertificate(ctx, f)
	if err != nil {
		s.unchecked = err
		return
	}
	c.exhibit = s.explain(ctx, c.finding)
	if c.finding.changesOptimum() {
		s.changed = c
	}
	if c.finding.strict() {
		s.strict = c
	}
	if s.found != nil {
		s.enough = !s.found(&s.outcome, c)
	}
}

// changedOptimum returns the plainest finding against the claim about the optimum.
//
// One instance is enough if the statuses differ on it. Otherwise the finding is
// an odd instance, whose optima are off the map that the others follow, with one
// or two of those others to show the map. The odd one is shrunk alone, and all
// that is tried on the way may serve as a partner.
func (s *searcher) changedOptimum(ctx, timed context.Context) *finding {
	usual, _ := s.optima.usual()
	odd, ok := s.optima.simplest(func(l link) bool { return !usual.fits(l) })
	if f := s.statusFinding; f != nil {
		if !ok || !s.optima.broken() || s.changed != nil || s.distance(f) <= s.space.Distance(odd.instance) {
			return s.shrink(timed, f)
		}
	}
	if !ok {
		return s.rebuild(ctx, s.optima.clash)
	}
	first := odd
	s.shrinkInstance(timed, odd.instance, odd.limit, shrinkCalls, func(t *trial) bool {
		l, solved := s.solveOptima(timed, t)
		if solved && !usual.fits(l) {
			odd = l
			return true
		}
		return false
	})
	s.seekPartner(timed, odd, usual)
	for _, candidate := range []link{odd, first} {
		if partners := s.optima.partners(candidate, usual); partners != nil {
			return s.rebuild(ctx, append([]link{candidate}, s.shrinkPartner(timed, candidate, partners, usual)...))
		}
	}
	return s.rebuild(ctx, s.optima.clash)
}

// solveOptima compares a trial's optima, and records them if both exist.
func (s *searcher) solveOptima(ctx context.Context, t *trial) (link, bool) {
	c := t.compare(ctx, optimaOnly)[0]
	if !c.bothOptimal() {
		return link{}, false
	}
	s.optima.add(c.link())
	return c.link(), true
}

// seekPartner varies an odd instance until one that agrees has its optimum
// between the odd one's two. That pair refutes both claims, and needs no third.
func (s *searcher) seekPartner(ctx context.Context, odd link, usual affine) {
	suits := func(l link) bool { return usual.fits(l) && disordered(odd, l) }
	if _, ok := s.optima.simplest(suits); ok {
		return
	}
	random, left := rand.New(rand.NewPCG(s.seed, 1)), shrinkWork/4
	for turn := 0; turn < shrinkCalls && left > 0 && ctx.Err() == nil; turn++ {
		instance, _, err := s.space.Next(ctx, sample.Request{Random: random, Turn: turn, Parent: odd.instance})
		if err != nil {
			continue
		}
		t, err := s.try(ctx, instance, odd.limit)
		if err != nil {
			left -= s.workOfRefusal(err, odd.limit)
			continue
		}
		if l, solved := s.solveOptima(ctx, t); solved && suits(l) {
			return
		}
		left -= t.spent()
	}
}

// shrinkPartner simplifies a lone partner. Two are the simplest seen already.
func (s *searcher) shrinkPartner(ctx context.Context, odd link, partners []link, usual affine) []link {
	if len(partners) > 1 {
		return partners
	}
	partner := partners[0]
	s.shrinkInstance(ctx, partner.instance, partner.limit, asideCalls, func(t *trial) bool {
		l, solved := s.solveOptima(ctx, t)
		if solved && disordered(odd, l) && (usual.fits(l) || !usual.fits(partner)) {
			partner = l
			return true
		}
		return false
	})
	return []link{partner}
}

// rebuild makes the finding that links stand for, or returns nil.
func (p *pair) rebuild(ctx context.Context, links []link) *finding {
	var list []comparison
	for _, l := range links {
		t, err := p.admit(ctx, l.instance, l.limit)
		if err != nil {
			return nil
		}
		list = append(list, t.compare(ctx, optimaOnly)[0])
	}
	return findingOf(list...)
}
