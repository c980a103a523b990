package tablefile

import (
	"bufio"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/schema"

	"github.com/gridclear/gridclear/internal/codec/tabular"
)

var parquetTypes = [...]struct {
	logical  schema.LogicalType
	physical parquet.Type
}{
	tabular.TypeText:    {schema.StringLogicalType{}, parquet.Types.ByteArray},
	tabular.TypeInteger: {schema.NoLogicalType{}, parquet.Types.Int32},
	tabular.TypeNumber:  {schema.NoLogicalType{}, parquet.Types.Double},
	tabular.TypeDate:    {schema.DateLogicalType{}, parquet.Types.Int32},
	tabular.TypeInstant: {schema.NewTimestampLogicalType(true, schema.TimeUnitMillis), parquet.Types.Int64},
}

// A parquetFile writes each batch as a row group. Package pqarrow would do that too,
// but it links gRPC and Arrow's compute kernels, which slow the start of every command.
type parquetFile struct{ *file.Writer }

func newParquet(out *bufio.Writer, table string, headings []tabular.Heading) tabular.Encoder {
	w := newColumnWriter(out, table, headings)
	w.batches, w.err = startParquet(&w.encoded, headings)
	return w
}

func startParquet(out io.Writer, headings []tabular.Heading) (batchWriter, error) {
	var fields schema.FieldList
	options := []parquet.WriterProperty{parquet.WithCompression(compress.Codecs.Snappy)}
	for _, h := range headings {
		types := parquetTypes[h.Type]
		field, err := schema.NewPrimitiveNodeLogical(h.Name, parquet.Repetitions.Optional, types.logical, types.physical, -1, -1)
		if err != nil {
			return nil, err
		}
		fields = append(fields, field)
		// A dictionary pays only for values that repeat.
		options = append(options, parquet.WithDictionaryFor(h.Name, h.Type != tabular.TypeNumber && h.Name != "id"))
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, fields, -1)
	if err != nil {
		return nil, err
	}
	return parquetFile{file.NewParquetWriter(out, root, file.WithWriterProps(parquet.NewWriterProperties(options...)))}, nil
}

func (f parquetFile) Write(batch arrow.Record) error {
	group := f.AppendRowGroup()
	for _, column := range batch.Columns() {
		chunk, err := group.NextColumn()
		if err != nil {
			return err
		}
		if err := writeChunk(chunk, column); err != nil {
			return err
		}
	}
	return group.Close()
}

func writeChunk(chunk file.ColumnChunkWriter, column arrow.Array) error {
	switch column := column.(type) {
	case *array.String:
		data := column.ValueBytes()
		ends := column.ValueOffsets()
		return writeValues(chunk, column, func(row int) parquet.ByteArray { return data[ends[row]:ends[row+1]] })
	case *array.Int32:
		return writeValues(chunk, column, column.Value)
	case *array.Float64:
		return writeValues(chunk, column, column.Value)
	case *array.Date32:
		return writeValues(chunk, column, func(row int) int32 { return int32(column.Value(row)) })
	case *array.Timestamp:
		return writeValues(chunk, column, func(row int) int64 { return int64(column.Value(row)) })
	}
	return errors.ErrUnsupported
}

// A valueWriter is the library's writer of a column chunk that holds values of type T.
type valueWriter[T any] interface {
	WriteBatch(values []T, definitions, repetitions []int16) (int64, error)
}

// writeValues writes the values that are not null, and for each row whether it has one.
func writeValues[T any](chunk file.ColumnChunkWriter, column arrow.Array, value func(row int) T) error {
	values := make([]T, 0, column.Len())
	defined := make([]int16, column.Len())
	for row := range defined {
		if column.IsValid(row) {
			values = append(values, value(row))
			defined[row] = 1
		}
	}
	_, err := chunk.(valueWriter[T]).WriteBatch(values, defined, nil)
	return err
}

// Close writes the footer itself, since the library's Close drops that step's error.
func (f parquetFile) Close() error { return errors.Join(f.FlushWithFooter(), f.Writer.Close()) }
