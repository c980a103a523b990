// Package datatest finds the real data that some tests and benchmarks use.
package datatest

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Path returns a path in the folder that GRIDCLEAR_DATA names. Without that folder the
// test is [Missing] it. Short runs leave the real data out.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("short runs leave the real data out")
	}
	root := os.Getenv("GRIDCLEAR_DATA")
	if root == "" {
		Missing(t, "the real data, in the folder that GRIDCLEAR_DATA names")
	}
	return filepath.Join(append([]string{root}, elements...)...)
}

// A Row is a row of a CSV file, by column.
type Row map[string]string

// Float returns a cell that must be a number.
func (r Row) Float(t testing.TB, column string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		t.Fatalf("column %s of %v is not a number", column, r)
	}
	return value
}

// Key joins some cells.
func (r Row) Key(columns ...string) (key string) {
	for _, column := range columns {
		key += r[column] + " "
	}
	return key
}

// ReadCSV returns the rows of a plain CSV file.
func ReadCSV(t testing.TB, path ...string) []Row {
	t.Helper()
	file, err := os.Open(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) == 0 {
		t.Fatalf("%s has no table: %v", file.Name(), err)
	}
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = Row{}
		for j, column := range records[0] {
			rows[i][column] = record[j]
		}
	}
	return rows
}

// Index returns the rows by their [Row.Key].
func Index(rows []Row, columns ...string) map[string]Row {
	index := make(map[string]Row, len(rows))
	for _, row := range rows {
		index[row.Key(columns...)] = row
	}
	return index
}
