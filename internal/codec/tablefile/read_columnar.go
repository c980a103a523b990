package tablefile

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/gridclear/gridclear/internal/codec/tabular"
)

// A cellSource gives the cell of each row of a batch.
type cellSource func(row int) string

func dateCell(days int32) string      { return arrow.Date32(days).FormattedString() }
func integerCell(n int32) string      { return strconv.Itoa(int(n)) }
func numberCell(x float64) string     { return strconv.FormatFloat(x, 'f', -1, 64) }
func instantCell(millis int64) string { return time.UnixMilli(millis).UTC().Format(time.RFC3339) }

func takeBatch(rows int, sources []cellSource, take rowTaker) error {
	cells := make([]string, len(sources))
	for row := range rows {
		for i, source := range sources {
			cells[i] = source(row)
		}
		if err := take(cells); err != nil {
			return err
		}
	}
	return nil
}

// decoding runs a call of the library, which panics on some damaged files.
func decoding(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return call()
}

func mistyped(column tabular.Heading) error {
	return fmt.Errorf("the column %s is not of the type that it is written in", column.Name)
}

func readArrow(f *os.File, columns []tabular.Heading, take rowTaker) error {
	return decoding(func() error {
		reader, err := ipc.NewFileReader(f)
		if err != nil {
			return err
		}
		defer func() { _ = reader.Close() }() // it was only read
		for i := range reader.NumRecords() {
			batch, err := reader.Record(i)
			if err != nil {
				return err
			}
			sources := make([]cellSource, len(columns))
			for j, column := range columns {
				sources[j], err = arrowSource(batch, column)
				if err != nil {
					return err
				}
			}
			if err := takeBatch(int(batch.NumRows()), sources, take); err != nil {
				return err
			}
		}
		return nil
	})
}

func arrowSource(batch arrow.Record, column tabular.Heading) (cellSource, error) {
	places := batch.Schema().FieldIndices(column.Name)
	if len(places) == 0 {
		return nil, missing(column)
	}
	values := batch.Column(places[0])
	if !arrow.TypeEqual(values.DataType(), arrowTypes[column.Type]) {
		return nil, mistyped(column)
	}
	return func(row int) string {
		if values.IsNull(row) {
			return ""
		}
		switch values := values.(type) {
		case *array.Float64:
			return numberCell(values.Value(row))
		case *array.Timestamp:
			return instantCell(int64(values.Value(row)))
		case *array.String:
			return strings.Clone(values.Value(row)) // a copy, which outlives the batch
		}
		return values.ValueStr(row)
	}, nil
}

func readParquet(f *os.File, columns []tabular.Heading, take rowTaker) error {
	return decoding(func() error {
		reader, err := file.NewParquetReader(f)
		if err != nil {
			return err
		}
		for i := range reader.NumRowGroups() {
			group := reader.RowGroup(i)
			sources := make([]cellSource, len(columns))
			for j, column := range columns {
				sources[j], err = parquetSource(reader, group, column)
				if err != nil {
					return err
				}
			}
			if err := takeBatch(int(group.NumRows()), sources, take); err != nil {
				return err
			}
		}
		return nil
	})
}

func parquetSource(reader *file.Reader, group *file.RowGroupReader, column tabular.Heading) (cellSource, error) {
	place := reader.MetaData().Schema.ColumnIndexByName(column.Name)
	if place < 0 {
		return nil, missing(column)
	}
	chunk, err := group.Column(place)
	if err != nil {
		return nil, err
	}
	if !chunk.Descriptor().LogicalType().Equals(parquetTypes[column.Type].logical) || chunk.Type() != parquetTypes[column.Type].physical {
		return nil, mistyped(column)
	}
	rows := int(group.NumRows())
	switch column.Type {
	case tabular.TypeText:
		return readValues(chunk, rows, func(text parquet.ByteArray) string { return string(text) })
	case tabular.TypeInteger:
		return readValues(chunk, rows, integerCell)
	case tabular.TypeDate:
		return readValues(chunk, rows, dateCell)
	case tabular.TypeInstant:
		return readValues(chunk, rows, instantCell)
	default:
		return readValues(chunk, rows, numberCell)
	}
}

// readValues reads a chunk, which stores a level for every row, and values for those that are not null.
func readValues[T any](chunk file.ColumnChunkReader, rows int, cell func(T) string) (cellSource, error) {
	reader := chunk.(interface {
		ReadBatch(size int64, values []T, levels, repeats []int16) (int64, int, error)
	})
	var cells []string
	var value [1]T
	var level [1]int16
	for len(cells) < rows {
		// One at a time, since a text lies in its page, whose memory the next page takes.
		read, values, err := reader.ReadBatch(1, value[:], level[:], nil)
		switch {
		case err != nil || chunk.Err() != nil || read == 0:
			return nil, fmt.Errorf("the column %s is damaged after %d of its %d rows", chunk.Descriptor().Name(), len(cells), rows)
		case values == 0:
			cells = append(cells, "")
		default:
			cells = append(cells, cell(value[0]))
		}
	}
	return func(row int) string { return cells[row] }, nil
}
