package sample

import (
	"context"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// progress is how far a value gets through its assumptions. As all(...) stops at
// the first failure, more steps mean that a later element is to blame.
type progress struct {
	met   int
	steps int64
	err   error // if the next assumption gave no answer
}

func (p progress) beyond(q progress) bool {
	return p.met > q.met || p.met == q.met && p.steps > q.steps
}

// stepsPerStart is what it costs to start the evaluator, in its own steps.
const stepsPerStart = 30

func (d *draft) progress(ctx context.Context, p *parameter) progress {
	for met, assumption := range p.assumptions {
		holds, steps, err := d.formulation.Progress(ctx, d.instance, assumption, limits)
		d.steps += steps + stepsPerStart
		if err != nil {
			return progress{met: met, err: err}
		}
		if !holds {
			return progress{met: met, steps: steps}
		}
	}
	return progress{met: len(p.assumptions)}
}

// A repair tries at most so many changes, and none on a list whose assumptions
// take so many steps to test, as it has more faults than that would mend.
const (
	repairTrials = 120
	repairSteps  = 2000
)

// repair climbs towards the assumptions by changing one element at a time.
func (d *draft) repair(ctx context.Context, p *parameter, value *build.Value, at progress) bool {
	cells := appendLeaves(nil, value)
	for trial, stale := 0, 0; trial < repairTrials && stale < 2*len(cells) && at.steps < repairSteps; trial, stale = trial+1, stale+1 {
		cell := cells[trial%len(cells)]
		before := *cell
		if p.role == quantity && p.Domain != dataset.Binary && percent(d.random, 25) {
			*cell = round(p.Domain, before.Add(d.shortfall(*value)))
		} else {
			*cell = d.alternative(p, before)
		}
		if cell.Equal(before) {
			continue
		}
		switch now := d.progress(ctx, p); {
		case now.met == len(p.assumptions):
			return true
		case now.beyond(at):
			at, stale = now, 0
		default:
			*cell = before
		}
	}
	return false
}

// shortfall is what a list lacks to sum to 0, to 1, or to what another does.
func (d *draft) shortfall(list build.Value) rat.Rat {
	other := d.instance[d.random.IntN(len(d.instance))].Value
	return pick(d.random, rat.Rat{}, one, total(other), total(other)).Sub(total(list))
}

func total(value build.Value) rat.Rat {
	sum := value.Number
	for _, item := range value.Items {
		sum = sum.Add(total(item))
	}
	return sum
}

// alternative is a nearby number, or one that occurs elsewhere in the instance.
func (d *draft) alternative(p *parameter, number rat.Rat) rat.Rat {
	if p.Domain == dataset.Binary {
		return one.Sub(number)
	}
	switch d.random.IntN(6) {
	case 0:
		return rat.Rat{}
	case 1:
		return one
	case 2:
		return number.Add(one)
	case 3:
		if !number.Less(one) {
			return number.Sub(one)
		}
	}
	if others := appendLeaves(nil, &d.instance[d.random.IntN(len(d.instance))].Value); len(others) > 0 && p.role != size {
		return round(p.Domain, *pick(d.random, others...))
	}
	return number
}

// redrawEarlier gives other values to the earlier parameters that p's assumptions
// read, as one may join many conditions with "and" and fail on any. It keeps each
// that gets further, and reports whether all of p's assumptions are met.
func (d *draft) redrawEarlier(ctx context.Context, p *parameter, at progress) bool {
	const trials = 12
	all := d.instance
	for trial := 0; trial < trials && at.steps < repairSteps; trial++ {
		place := pick(d.random, d.reads[p.assumptions[at.met]]...)
		q := &d.parameters[place]
		if q.role == size || q == p {
			continue
		}
		d.instance = all[:place+1]
		value, err := d.formulation.Fill(ctx, all[:place], q.position, limits, inDomain(q.Domain, d.style(q, 1+trial)))
		d.instance = all
		if err != nil {
			return false
		}
		before := all[place].Value
		all[place].Value = value
		now := d.progress(ctx, p)
		if !now.beyond(at) || !d.stillMet(ctx, place) {
			all[place].Value = before
			continue
		}
		if now.met == len(p.assumptions) {
			return true
		}
		at = now
	}
	return false
}

// stillMet reports whether the assumptions of the parameters from a place on, but
// for the last that was drawn, hold.
func (d *draft) stillMet(ctx context.Context, from int) bool {
	for place := from; place < len(d.instance)-1; place++ {
		if q := &d.parameters[place]; d.progress(ctx, q).met < len(q.assumptions) {
			return false
		}
	}
	return true
}
