package algebra

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/trial"
)

const (
	// FileName is the name of the certificate in a run's folder.
	FileName = "algebra.json"

	// Kind is the value of the certificate's key "kind".
	Kind = "algebra"

	// formatVersion is the newest version of the file that this flare reads.
	formatVersion = 1
)

// The names of the checks.
const (
	claimCheck     = "claim"
	proofCheck     = "proof"
	instancesCheck = "instances"
)

// ErrOtherKind means that a JSON file is not a proof by algebra.
var ErrOtherKind = errors.New(`this is not a proof by algebra, which has "kind": "algebra"`)

// certificate is a proof as it is stored, with all that its check needs.
type certificate struct {
	Format int            `json:"format"`
	Kind   string         `json:"kind"`
	Proof  *checker.Proof `json:"proof"`
	Claim  *dataset.Claim `json:"claim"`
}

func (c *certificate) encode() ([]byte, error) {
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(c)
	return content.Bytes(), err
}

// CheckFile checks a proof by algebra from nothing but the file: it reads the code of
// both formulations again, follows every step, and tests the maps on sampled
// instances. The proof holds, of both claims, if every check is OK; the list ends at
// the first that is not. If about is not nil, the file must be about that claim. An
// error means that the file could not be read as such a proof, or is ErrBug.
func CheckFile(ctx context.Context, path string, about *dataset.Claim) ([]lean.Check, error) {
	stored, err := readCertificate(path)
	if err != nil {
		return nil, err
	}
	var checks []lean.Check
	if about != nil {
		if about.Fingerprint() != stored.Claim.Fingerprint() {
			return []lean.Check{{Name: claimCheck, Detail: "the proof is about other formulations than this run's"}}, nil
		}
		checks = append(checks, lean.Check{Name: claimCheck, OK: true, Detail: "it is about this run's formulations"})
	}
	read, err := readClaim(ctx, stored.Claim)
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err == nil {
		err = read.Check(stored.Proof)
	}
	if err != nil {
		return append(checks, lean.Check{Name: proofCheck, Detail: err.Error()}), nil
	}
	tested, err := testMaps(trial.New(ctx, stored.Claim, read), stored.Proof)
	if err != nil {
		return nil, err
	}
	return append(checks, followed(stored.Proof, scope(stored.Claim, read.Pair.A)), tested), nil
}

func readCertificate(path string) (*certificate, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	var stored certificate
	err = json.Unmarshal([]byte(text), &stored)
	_, damaged := errors.AsType[*json.SyntaxError](err)
	switch {
	case !damaged && stored.Kind != Kind:
		return nil, fmt.Errorf("%s: %w", path, ErrOtherKind)
	case stored.Format > formatVersion:
		return nil, textfile.Errorf(path, 0, "this proof has format %d, and this flare reads up to %d; update flare to check it", stored.Format, formatVersion)
	case err != nil:
		return nil, textfile.Errorf(path, 0, "the file is damaged (%v); verify the pair again", err)
	case stored.Format < 1 || stored.Proof == nil || stored.Claim == nil:
		return nil, textfile.Errorf(path, 0, `this file lacks its "format", its "proof" or its "claim"; verify the pair again`)
	}
	return &stored, nil
}

func followed(proof *checker.Proof, covered string) lean.Check {
	goals := len(proof.Conditions) + len(proof.Forward.Derivations) + len(proof.Backward.Derivations)
	return lean.Check{Name: proofCheck, OK: true, Detail: "every step of " + counted(goals, "derivation") + " follows, " + covered}
}

// testMaps runs the test on sampled instances. It is not OK if no instance could be
// built, since the proof might then be about none, or if the scripts do what the proof leaves out.
func testMaps(samples *trial.Samples, proof *checker.Proof) (lean.Check, error) {
	tested, err := samples.Test(proof)
	if failure, ok := errors.AsType[*trial.Failure](err); ok {
		return lean.Check{}, bug(fmt.Errorf("its checker accepted a proof, but %w", failure))
	}
	if err != nil {
		return lean.Check{}, err
	}
	check := lean.Check{Name: instancesCheck}
	switch {
	case tested.Objection != "":
		check.Detail = tested.Objection
	case tested.Instances == 0:
		check.Detail = fmt.Sprintf("no instance could be built on which to test the maps: %v", tested.Obstacle)
	case tested.Points == 0:
		check.OK, check.Detail = true, fmt.Sprintf("both models were built on %s, but no feasible point was found at which to test the maps", counted(tested.Instances, "sampled instance"))
	default:
		check.OK, check.Detail = true, fmt.Sprintf("the maps hold at %s of %s", counted(tested.Points, "feasible point"), counted(tested.Feasible, "sampled instance"))
	}
	return check, nil
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
