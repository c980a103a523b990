// Package version names the running build.
package version

import (
	"runtime/debug"
	"sync"
)

// release is raised whenever the same log could give other bytes than before.
const release = "1.1.0"

// String returns the release, and the commit if the build recorded one.
var String = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + "+" + setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return release
})
