package rat_test

import (
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"flare/milp/rat"
)

// operand favours the edges of the int64 fast path.
func operand(random *rand.Rand) *big.Rat {
	part := func() *big.Int {
		edges := []int64{0, 1, 6, 1 << 31, 3037000500, 1 << 53, 1 << 62, math.MaxInt64, math.MinInt64}
		n := big.NewInt(edges[random.IntN(len(edges))])
		n.Add(n, big.NewInt(random.Int64N(5)-2))
		if random.IntN(4) == 0 {
			n.Mul(n, big.NewInt(random.Int64N(25)-12))
		}
		return n
	}
	num, den := part(), part()
	if den.Sign() == 0 || random.IntN(3) == 0 {
		den.SetInt64(1)
	}
	return new(big.Rat).SetFrac(num, den)
}

func TestArithmeticAgreesWithMathBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 30_000 {
		a, b := operand(random), operand(random)
		x, y := rat.FromBig(a), rat.FromBig(b)
		expect := func(op string, got rat.Rat, want *big.Rat) {
			t.Helper()
			if got.Big().String() != want.String() || !got.Equal(rat.FromBig(want)) {
				t.Fatalf("%v %s %v = %v, want %v", a, op, b, got, want)
			}
		}
		expect("+", x.Add(y), new(big.Rat).Add(a, b))
		expect("-", x.Sub(y), new(big.Rat).Sub(a, b))
		expect("*", x.Mul(y), new(big.Rat).Mul(a, b))
		expect("abs", x.Abs(), new(big.Rat).Abs(a))
		expect("num/den", x.Num().Div(x.Den()), a)
		expect("floor", x.Floor(), new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())))
		if !y.IsZero() {
			expect("/", x.Div(y), new(big.Rat).Quo(a, b))
			g := rat.GCD(x, y)
			if !x.Div(g).IsInt() || !y.Div(g).IsInt() || !rat.GCD(x.Div(g), y.Div(g)).Equal(rat.Int(1)) {
				t.Fatalf("GCD(%v, %v) = %v", x, y, g)
			}
		}
		if x.Cmp(y) != a.Cmp(b) || x.Equal(y) != (a.Cmp(b) == 0) {
			t.Fatalf("%v and %v compare as %d", a, b, x.Cmp(y))
		}
		if want, _ := a.Float64(); x.Float64() != want {
			t.Fatalf("Float64(%v) = %v, want %v", a, x.Float64(), want)
		}
		var back rat.Rat
		data, _ := json.Marshal(x)
		if err := json.Unmarshal(data, &back); err != nil {
			t.Fatal(err)
		}
		expect("json", back, a)
	}
}

func TestParseIsExact(t *testing.T) {
	for text, want := range map[string]string{
		"0.1": "0.1", "-.5": "-0.5", "5.": "5", "+7": "7", "010": "10", "1.5e-3": "0.0015", "1E3": "1000",
		"2/6": "1/3", "010/4": "2.5", "-0.0": "0", "1e20": "100000000000000000000",
		"0.30000000000000004": "0.30000000000000004",
	} {
		if got, err := rat.Parse(text); err != nil || got.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestParseRefusesWhatIsNotANumber(t *testing.T) {
	for _, text := range []string{
		"", ".", "-", ".-5", "1/0", "0x10", "1_000", "NaN", "inf", "1e", "1.2.3", "1/2/3", " 1", "null",
		"1e999999999", strings.Repeat("9", 20_000),
	} {
		if got, err := rat.Parse(text); err == nil {
			t.Errorf("Parse(%.20q) = %v, want an error", text, got)
		}
	}
}

func TestSmallNumbersDoNotAllocate(t *testing.T) {
	x, y := rat.New(7, 12), rat.New(-5, 18)
	if allocs := testing.AllocsPerRun(10, func() { _ = x.Add(y).Mul(x).Div(y).Ceil().Cmp(x) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
