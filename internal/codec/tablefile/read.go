package tablefile

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/tabular"
)

// A rowTaker takes a row's cells as CSV has them: a null is empty. It must not keep the slice.
type rowTaker = func(cells []string) error

// Read reads some columns of a table that this package wrote, in the format of the path's extension.
// An instant of Parquet or Arrow is in UTC, since those keep no time zone. CSV is left to the
// input's reader of tables, since people save it again.
func Read(path string, columns []tabular.Heading, take func(cells []string) error) error {
	format := strings.TrimPrefix(filepath.Ext(path), ".")
	if err := CheckFormat(format); err != nil {
		return err
	}
	if fileFormats[format].read == nil {
		return fmt.Errorf("%s: this format is not read back here", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	if err := fileFormats[format].read(file, columns, take); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func missing(column tabular.Heading) error {
	return fmt.Errorf("the column %s is missing", column.Name)
}

func readJSONL(file *os.File, columns []tabular.Heading, take rowTaker) error {
	lines := bufio.NewScanner(file)
	cells := make([]string, len(columns))
	for line := 1; lines.Scan(); line++ {
		err := decodeRow(lines.Bytes(), columns, cells)
		if err == nil {
			err = take(cells)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
	return lines.Err()
}

func decodeRow(line []byte, columns []tabular.Heading, cells []string) error {
	var row map[string]json.RawMessage
	if err := json.Unmarshal(line, &row); err != nil {
		return err
	}
	for i, column := range columns {
		value, found := row[column.Name]
		switch {
		case !found:
			return missing(column)
		case string(value) == "null":
			cells[i] = ""
		case value[0] == '"':
			if err := json.Unmarshal(value, &cells[i]); err != nil {
				return err
			}
		default:
			cells[i] = string(value)
		}
	}
	return nil
}
