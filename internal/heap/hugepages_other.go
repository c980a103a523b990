//go:build !linux || race

package heap

// askForHugePages does nothing here. The race detector would shadow the whole stretch.
func askForHugePages(uint64) {}
