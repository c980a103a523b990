package tablefile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/schemas"
)

// BatchRows is the size of a record batch or a row group, which bounds the memory.
const BatchRows = 64 << 10

var arrowTypes = [...]arrow.DataType{
	tabular.TypeText:    arrow.BinaryTypes.String,
	tabular.TypeInteger: arrow.PrimitiveTypes.Int32,
	tabular.TypeNumber:  arrow.PrimitiveTypes.Float64,
	tabular.TypeDate:    arrow.FixedWidthTypes.Date32,
	tabular.TypeInstant: arrow.FixedWidthTypes.Timestamp_ms,
}

type batchWriter interface {
	Write(arrow.Record) error
	Close() error
}

// A columnWriter gathers rows into batches, for Parquet or Arrow.
type columnWriter struct {
	out     *bufio.Writer
	builder *array.RecordBuilder
	column  int
	count   int

	// The library encodes into memory, because it can swallow a failed write.
	batches batchWriter
	encoded staging
	err     error

	// A column of days repeats one for thousands of rows.
	lastDay  string
	lastDate arrow.Date32
}

// newArrow writes the file format, and not the stream: its footer shows that it is whole.
func newArrow(out *bufio.Writer, table string, headings []tabular.Heading) tabular.Encoder {
	w := newColumnWriter(out, table, headings)
	w.batches, w.err = ipc.NewFileWriter(&w.encoded, ipc.WithSchema(w.builder.Schema()))
	return w
}

func newColumnWriter(out *bufio.Writer, table string, headings []tabular.Heading) *columnWriter {
	fields := make([]arrow.Field, len(headings))
	for i, h := range headings {
		fields[i] = arrow.Field{Name: h.Name, Type: arrowTypes[h.Type], Nullable: true}
	}
	metadata := arrow.NewMetadata([]string{"gridclear.table", "gridclear.version"}, []string{table, strconv.Itoa(schemas.Version)})
	return &columnWriter{out: out, builder: array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema(fields, &metadata))}
}

func (w *columnWriter) next() array.Builder {
	w.column++
	return w.builder.Field(w.column - 1)
}

func (w *columnWriter) Text(cell string) {
	if cell == "" {
		w.next().AppendNull()
		return
	}
	switch column := w.next().(type) {
	case *array.Date32Builder:
		if cell != w.lastDay {
			w.lastDay = cell
			w.lastDate = arrow.Date32FromTime(w.parse(time.DateOnly, cell))
		}
		column.Append(w.lastDate)
	case *array.TimestampBuilder:
		column.Append(arrow.Timestamp(w.parse(time.RFC3339, cell).UnixMilli()))
	default:
		column.(*array.StringBuilder).Append(cell)
	}
}

func (w *columnWriter) parse(layout, cell string) time.Time {
	t, err := time.Parse(layout, cell)
	if w.err == nil {
		w.err = err
	}
	return t
}

func (w *columnWriter) Number(cell schemas.Decimal) {
	if cell == "" {
		w.next().AppendNull()
	} else {
		w.next().(*array.Float64Builder).Append(cell.Float())
	}
}

func (w *columnWriter) Integer(cell int) { w.next().(*array.Int32Builder).Append(int32(cell)) }

func (w *columnWriter) Ticks(tick schemas.Tick, count int64) {
	w.next().(*array.Float64Builder).Append(tick.Float(count))
}

func (w *columnWriter) EndRow() {
	w.column = 0
	w.count++
	if w.count%BatchRows == 0 {
		w.writeBatch()
	}
}

func (w *columnWriter) writeBatch() {
	batch := w.builder.NewRecord()
	defer batch.Release()
	if w.err == nil && batch.NumRows() > 0 {
		w.err = w.batches.Write(batch)
	}
	w.encoded.moveTo(w.out)
}

func (w *columnWriter) Flush() error {
	if w.err != nil {
		return w.err
	}
	return w.out.Flush()
}

func (w *columnWriter) Close() error {
	w.writeBatch()
	if w.err == nil {
		w.err = w.batches.Close()
	}
	w.encoded.moveTo(w.out)
	return w.Flush()
}

// staging holds the bytes of a file that have not gone to its output yet.
type staging struct {
	bytes.Buffer
	moved int64
}

func (s *staging) moveTo(out *bufio.Writer) {
	s.moved += int64(s.Len())
	_, _ = out.Write(s.Bytes()) // out keeps the error
	s.Reset()
}

// Seek tells the position in the file, which is all that Arrow's writer asks.
func (s *staging) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return s.moved + int64(s.Len()), nil
}
