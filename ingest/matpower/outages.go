package matpower

import (
	"fmt"
	"strconv"
	"strings"
)

// ParseOutages reads a list with a row of mpc.branch on each line, and returns the line on
// which each row first stands. It passes over blank lines.
func ParseOutages(name string, text []byte) (lineOfRow map[int]int, err error) {
	lineOfRow = map[int]int{}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimPrefix(string(text), "\ufeff"))
	for i, line := range strings.Split(lines, "\n") {
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		row, err := strconv.Atoi(line)
		if err != nil || row < 1 {
			return nil, fmt.Errorf("%s line %d: %.40q is not a row of mpc.branch: write one number on each line, counting from 1", name, i+1, line)
		}
		if lineOfRow[row] == 0 {
			lineOfRow[row] = i + 1
		}
	}
	return lineOfRow, nil
}
