//go:build !(linux || darwin || freebsd)

// Package disk tells how full a disk is.
package disk

import "errors"

// Space is not known on this system.
func Space(string) (free, total uint64, err error) { return 0, 0, errors.ErrUnsupported }
