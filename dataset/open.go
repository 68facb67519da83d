package dataset

import (
	"cmp"
	"os"
	"path/filepath"
)

// BenchRelease is the release of FormulationBench that flare downloads.
const BenchRelease = "dataset-v0.4.0"

// Open loads the dataset in dir. With no dir it loads the downloaded
// FormulationBench if there is one, and else the examples.
func Open(dir string, getenv func(name string) string) (*Dataset, error) {
	if dir != "" {
		return Load(dir)
	}
	cached := BenchDir(getenv)
	if _, err := os.Stat(filepath.Join(cached, manifestFile)); cached == "" || err != nil {
		return Examples(), nil
	}
	return Load(cached)
}

// BenchDir is where FormulationBench is downloaded to: the cache of its own
// Python package. It is "" if the environment names no home folder.
func BenchDir(getenv func(name string) string) string {
	cache := getenv("FORMULATION_BENCH_CACHE")
	if cache == "" {
		base := getenv("XDG_CACHE_HOME")
		if base == "" {
			home := cmp.Or(getenv("HOME"), getenv("USERPROFILE"))
			if home == "" {
				return ""
			}
			base = filepath.Join(home, ".cache")
		}
		cache = filepath.Join(base, "formulation_bench")
	}
	return filepath.Join(cache, BenchRelease, "dataset")
}
