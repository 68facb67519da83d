package bench

import (
	"cmp"
	"math"

	"flare/session"
)

// Score is how one row did on some pairs. As in the paper, only proved and
// likely count as yes, counts are totals over the repeats, and each rate is
// worked out for each repeat.
type Score struct {
	Row string `json:"row"`
	Counts

	Undecided  int `json:"inconclusive"` // counted as no above
	Unlabelled int `json:"unlabelled"`   // verdicts that cannot be scored
	Answers    int `json:"answers"`      // runs with a verdict
	Certified  int `json:"certified"`    // answers with a certificate
	Pending    int `json:"pending"`

	Precision *Rate `json:"precision"` // nil where it is not defined
	Recall    *Rate `json:"recall"`
	Accuracy  *Rate `json:"accuracy"`

	// Both are means over the answers. They are nil if there is none, and the
	// cost also if that of any answer is unknown.
	Seconds *float64 `json:"seconds"`
	CostUSD *float64 `json:"cost_usd"`
}

// Counts are verdicts against labels, with the errors apart.
type Counts struct {
	TP     int `json:"tp"`
	FP     int `json:"fp"`
	TN     int `json:"tn"`
	FN     int `json:"fn"`
	Errors int `json:"errors"`
}

// Rate is a share from 0 to 1, over the repeats in which it is defined.
type Rate struct {
	Mean      float64  `json:"mean"`
	Deviation *float64 `json:"deviation"` // of the sample; nil for one repeat
}

// label returns the right answer to what the cell was asked, or nil. A dataset's
// labels are about the strict claim, and a B that fails it may keep the optimum.
func (c *Cell) label() *bool {
	if label := c.Pair.Label; label != nil && !*label && c.claim() == session.ClaimOptimum {
		return nil
	}
	return c.Pair.Label
}

func (c *Cell) claim() session.ClaimKind {
	if c.Result == nil {
		return c.Row.Settings.Claim
	}
	return cmp.Or(c.Result.Claim, session.ClaimReformulation)
}

func (c *Counts) add(cell *Cell) {
	c.Errors += count(cell.Failed())
	if cell.Verdict() == "" || cell.label() == nil {
		return
	}
	yes, label := cell.Verdict().Yes(), *cell.label()
	c.TP += count(yes && label)
	c.FP += count(yes && !label)
	c.TN += count(!yes && !label)
	c.FN += count(!yes && label)
}

func score(row *Row, cells []*Cell) Score {
	s := Score{Row: row.Name}
	repeats := make([]Counts, min(row.Repeats, maxRepeats))
	seconds, spent := 0.0, session.Usage{}
	for _, cell := range cells {
		s.add(cell)
		repeats[cell.Repeat-1].add(cell)
		s.Pending += count(cell.Result == nil)
		verdict := cell.Verdict()
		if verdict == "" {
			continue
		}
		s.Answers++
		s.Undecided += count(verdict == session.Inconclusive)
		s.Certified += count(verdict.Certified())
		s.Unlabelled += count(cell.label() == nil)
		seconds += cell.Result.Seconds
		spent = spent.Plus(session.Usage{CostUSD: *cmp.Or(cell.Result.CostUSD, new(0.0)), CostUnknown: cell.Result.CostUSD == nil})
	}
	s.Precision = rate(repeats, func(c Counts) (int, int) { return c.TP, c.TP + c.FP })
	s.Recall = rate(repeats, func(c Counts) (int, int) { return c.TP, c.TP + c.FN })
	s.Accuracy = rate(repeats, func(c Counts) (int, int) { return c.TP + c.TN, c.TP + c.FP + c.TN + c.FN })
	if s.Answers > 0 {
		spent.CostUSD /= float64(s.Answers)
		s.Seconds, s.CostUSD = new(seconds/float64(s.Answers)), spent.Cost()
	}
	return s
}

func rate(repeats []Counts, fraction func(Counts) (part, whole int)) *Rate {
	var shares []float64
	var sum float64
	for _, counts := range repeats {
		if part, whole := fraction(counts); whole > 0 {
			share := float64(part) / float64(whole)
			shares, sum = append(shares, share), sum+share
		}
	}
	if len(shares) == 0 {
		return nil
	}
	r := &Rate{Mean: sum / float64(len(shares))}
	if len(shares) > 1 {
		var squares float64
		for _, share := range shares {
			squares += (share - r.Mean) * (share - r.Mean)
		}
		r.Deviation = new(math.Sqrt(squares / float64(len(shares)-1)))
	}
	return r
}
