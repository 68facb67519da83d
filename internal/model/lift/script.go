package lift

import (
	"errors"

	"flare/dataset"
)

func runScript(*dataset.Formulation) (*lifter, error) {
	return nil, errors.New("scripts are not read yet")
}
