// Package national bundles an invented scenario for the strategic equilibrium.
package national

import "embed"

// Files holds scenario.toml and the observations that it names.
//
//go:embed scenario.toml observations.csv
var Files embed.FS
