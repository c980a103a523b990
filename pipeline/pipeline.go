// Package pipeline runs a market: which event starts which computation.
package pipeline

import (
	"github.com/gridclear/gridclear/pipeline/internal/jobs"
	"github.com/gridclear/gridclear/pipeline/internal/replay"
)

// The types that the command line uses.
type (
	Config        = jobs.Config
	Pipeline      = jobs.Pipeline
	Role          = jobs.Role
	Verdict       = jobs.Verdict
	Source        = replay.Source
	ReplayOptions = replay.Options
)

// The constants that the command line uses.
const (
	RoleIngest = jobs.RoleIngest
)

// The functions and values that the command line uses.
var (
	New        = jobs.New
	Roles      = jobs.Roles
	ErrRestart = jobs.ErrRestart
	Verify     = jobs.Verify
	Replay     = replay.Run
)
