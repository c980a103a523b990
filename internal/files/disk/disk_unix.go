//go:build linux || darwin || freebsd

// Package disk tells how full a disk is.
package disk

import "syscall"

// Space returns the free and the total bytes of the disk that holds a folder.
func Space(dir string) (free, total uint64, err error) {
	var stat syscall.Statfs_t
	if err := syscall.Statfs(dir, &stat); err != nil {
		return 0, 0, err
	}
	block := uint64(stat.Bsize)
	return uint64(stat.Bavail) * block, uint64(stat.Blocks) * block, nil //nolint:unconvert // the types vary by system
}
