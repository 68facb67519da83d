package refute

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"flare/dataset/build"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/rat"
	"flare/verify/internal/sample"
)

// A wrong cut removes some plans, but changes the optimum only under prices that
// make one of them the best, and random prices seldom do. So the search aims: it
// takes a plan that one side has and a row of the other forbids, and moves the
// numbers that enter only the objective until that plan beats the other side's
// optimum. Each round is a step of the perceptron, from the rival plan towards the
// forbidden one. All of this only chooses an instance, which is then compared
// like any other.

const (
	aimRounds = 6
	maxPrices = 48 // each costs a build
)

// aiming is one attempt, on an instance whose optima agree.
type aiming struct {
	*pair
	random  *rand.Rand
	start   *trial
	flipped bool     // the plan is B's, and the row A's
	beyond  milp.Row // that the forbidden plans meet, over their side's columns
	prices  []price
	work    exact.Work
}

// price is a number of the instance that enters the objectives and nothing else.
type price struct {
	parameter, cell int
	raised          *trial  // with the number 1 larger
	least           float64 // that the assumptions seem to allow
}

// aim returns an instance that differs from the trial's only in its prices, and on
// which the optima differ, or nil. It also returns the work that it took.
func (p *pair) aim(ctx context.Context, random *rand.Rand, c comparison) (*trial, exact.Work) {
	if !c.bothOptimal() || c.rounded() || !c.gap().IsZero() {
		return nil, 0
	}
	a := &aiming{pair: p, random: random, start: c.trial, flipped: random.IntN(2) == 0}
	if !a.chooseRow(ctx) {
		a.flipped = !a.flipped
		if !a.chooseRow(ctx) {
			return nil, a.work
		}
	}
	a.findPrices(ctx)
	for round := 0; round < aimRounds && len(a.prices) > 0; round++ {
		next := a.step(ctx, c)
		if next == nil {
			break
		}
		c = next.compare(ctx, optimaOnly)[0]
		a.work += next.spent()
		if c.settled() && (c.a.status != c.b.status || c.bothOptimal() && !c.gap().IsZero()) {
			return next, a.work
		}
		if !c.bothOptimal() {
			break
		}
	}
	return nil, a.work
}

// sides returns the side that has the forbidden plan, and the one that forbids it.
func (a *aiming) sides(t *trial) (has, forbids *side) {
	if a.flipped {
		return t.b, t.a
	}
	return t.a, t.b
}

// chooseRow finds a row of one side that some plan of the other breaks.
func (a *aiming) chooseRow(ctx context.Context) bool {
	const tries = 3
	has, forbids := a.sides(a.start)
	rows := foreignRows(forbids, has)
	a.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	for _, row := range rows[:min(len(rows), tries)] {
		above := row.Sense == milp.LessEqual || row.Sense == milp.Equal && a.random.IntN(2) == 0
		result := has.exact().Optimize(ctx, milp.Objective{Terms: row.Terms, Maximize: above})
		point := furthest(result, row)
		if point == nil || row.Holds(point) {
			continue
		}
		// A plan that only just breaks the row is the likeliest to be good.
		excess := point.Sum(row.Terms).Sub(row.RHS)
		if one := rat.Int(1); one.Less(excess.Abs()) && a.random.IntN(4) > 0 {
			excess = rat.Int(int64(excess.Sign()))
		}
		a.beyond = milp.Row{Terms: row.Terms, Sense: milp.LessEqual, RHS: row.RHS.Add(excess)}
		if excess.Sign() > 0 {
			a.beyond.Sense = milp.GreaterEqual
		}
		return true
	}
	return false
}

// foreignRows lists the rows and bounds of one side that another lacks though it
// has their variables, written over that other's columns.
func foreignRows(of, other *side) []milp.Row {
	places := make(map[string]int, len(other.Model.Columns))
	for place, column := range other.Model.Columns {
		places[column.Name] = place
	}
	rows, columns := slices.Clone(of.Model.Rows), make([]int, len(of.Model.Columns))
	for i, column := range of.Model.Columns {
		place, shared := places[column.Name]
		if !shared {
			place = -1
		} else if there := other.Model.Columns[place]; loosens(column.Lower, there.Lower, -1) || loosens(column.Upper, there.Upper, 1) {
			rows = append(rows, boundRows(of.Model, i)...)
		}
		columns[i] = place
	}
	known := sortedRows(other.Model.Rows, nil)
	return slices.DeleteFunc(sortedRows(rows, columns), func(row milp.Row) bool {
		return len(row.Terms) == 0 || row.Terms[0].Column < 0 || hasRow(known, row)
	})
}

// findPrices raises one number at a time, and keeps those that move no row.
func (a *aiming) findPrices(ctx context.Context) {
	const longestRecord = 5 // a list of tuples may have a price in each
	for parameter := range a.start.instance {
		misses, cells := 0, len(sample.Numbers(&a.start.instance[parameter].Value))
		least := math.NaN()
		for cell := 0; cell < cells && misses < longestRecord && len(a.prices) < maxPrices; cell++ {
			p := price{parameter: parameter, cell: cell}
			p.raised = a.withPrice(ctx, p, p.in(a.start.instance).Add(rat.Int(1)))
			if p.raised == nil {
				misses++
				continue
			}
			if math.IsNaN(least) {
				least = a.leastOf(ctx, p)
			}
			p.least = least
			a.prices, misses = append(a.prices, p), 0
		}
	}
}

// leastOf finds whether a price may be negative, or 0, or neither.
func (a *aiming) leastOf(ctx context.Context, p price) float64 {
	switch {
	case a.withPrice(ctx, p, rat.Int(-1)) != nil:
		return math.Inf(-1)
	case a.withPrice(ctx, p, rat.Rat{}) != nil:
		return 0
	}
	return 1
}

func (a *aiming) withPrice(ctx context.Context, p price, number rat.Rat) *trial {
	instance := a.start.instance.Clone()
	*p.in(instance) = number
	return a.samePlans(ctx, instance)
}

func (p price) in(instance build.Instance) *rat.Rat {
	return &sample.Numbers(&instance[p.parameter].Value)[p.cell].Number
}

// samePlans returns an instance's trial, if the side with the forbidden plans has
// the rows that it had at first. The other's may change, as a rule of dominance
// depends on the prices.
func (a *aiming) samePlans(ctx context.Context, instance build.Instance) *trial {
	t, err := a.try(ctx, instance, a.start.limit)
	if err != nil {
		a.work += a.workOfRefusal(err, a.start.limit)
		return nil
	}
	a.work += t.spent()
	has, _ := a.sides(t)
	had, _ := a.sides(a.start)
	if len(t.a.Model.Columns) != len(a.start.a.Model.Columns) || len(t.b.Model.Columns) != len(a.start.b.Model.Columns) ||
		!slices.EqualFunc(has.Model.Rows, had.Model.Rows, sameRow) {
		return nil
	}
	return t
}

// step moves the prices so that the best forbidden plan would beat the rival.
func (a *aiming) step(ctx context.Context, c comparison) *trial {
	has, _ := a.sides(c.trial)
	restricted := *has.Model
	restricted.Rows = append(slices.Clip(restricted.Rows), a.beyond)
	solver := exact.New(&restricted, has.work)
	plan, rival := solver.Optimize(ctx, restricted.Objective).Point, c.b.points[0]
	a.work += solver.Spent()
	if a.flipped {
		rival = c.a.points[0]
	}
	if plan == nil {
		return nil
	}
	regret := func(t *trial) float64 {
		has, forbids := a.sides(t)
		return has.costOf(plan).Sub(forbids.costOf(rival)).Float64()
	}
	base, slopes := regret(a.start), make([]float64, len(a.prices))
	for i, p := range a.prices {
		slopes[i] = regret(p.raised) - base
	}
	if instance := a.moved(c.instance, slopes, regret(c.trial)); instance != nil {
		return a.samePlans(ctx, instance)
	}
	return nil
}

// moved returns an instance whose prices have gone against their slopes, in whole
// steps, by more than the regret asks. It is nil if none can move.
func (a *aiming) moved(from build.Instance, slopes []float64, regret float64) build.Instance {
	instance := from.Clone()
	var length float64
	for i, p := range a.prices {
		if slopes[i] < 0 || p.in(instance).Float64() > p.least {
			length += float64(slopes[i] * slopes[i])
		}
	}
	for i, p := range a.prices {
		change := (float64(1.5*max(regret, 0)) + 1) * math.Abs(slopes[i]) / length
		if change > largestEntry || math.IsNaN(change) {
			return nil
		}
		number := p.in(instance)
		next := number.Sub(rat.Int(int64(math.Copysign(math.Ceil(change), slopes[i]))))
		switch {
		case next.Float64() >= p.least:
			*number = next
		case number.Float64() > p.least:
			*number = rat.Int(int64(p.least))
		}
	}
	return instance
}
