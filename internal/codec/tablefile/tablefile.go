// Package tablefile writes any table that package tabular describes as CSV, JSON Lines,
// Parquet or Arrow, and reads all but CSV back.
package tablefile

import (
	"bufio"
	"fmt"
	"io"
	"os"

	"github.com/gridclear/gridclear/internal/codec/tabular"
)

// A fileFormat is one way to write a table.
type fileFormat struct {
	mediaType  string
	newEncoder func(out *bufio.Writer, table string, headings []tabular.Heading) tabular.Encoder
	read       func(*os.File, []tabular.Heading, rowTaker) error
}

// fileFormats holds the formats by name, which is also the extension of their files.
var fileFormats = map[string]fileFormat{
	"csv":     {"text/csv; charset=utf-8", newCSV, nil},
	"jsonl":   {"application/jsonl", newJSONL, readJSONL},
	"parquet": {"application/vnd.apache.parquet", newParquet, readParquet},
	"arrow":   {"application/vnd.apache.arrow.file", newArrow, readArrow},
}

const bufferBytes = 64 << 10

// CheckFormat returns an error unless tables can be written in the named format.
func CheckFormat(format string) error {
	if _, known := fileFormats[format]; !known {
		return fmt.Errorf("%.40q is not a format of tables: give csv, jsonl, parquet or arrow", format)
	}
	return nil
}

// MediaType returns the Content-Type of a format.
func MediaType(format string) string { return fileFormats[format].mediaType }

// To returns the output of one table to a stream. The format must pass [CheckFormat].
func To(w io.Writer, format string) tabular.Output {
	return func(table string, headings []tabular.Heading) tabular.Encoder {
		return fileFormats[format].newEncoder(bufio.NewWriterSize(w, bufferBytes), table, headings)
	}
}
