package export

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

	"github.com/gridclear/gridclear/schemas"
)

// batchRows is the size of a record batch or a row group, which bounds the memory.
const batchRows = 64 << 10

var arrowTypes = [...]arrow.DataType{
	text:    arrow.BinaryTypes.String,
	integer: arrow.PrimitiveTypes.Int32,
	number:  arrow.PrimitiveTypes.Float64,
	date:    arrow.FixedWidthTypes.Date32,
	instant: arrow.FixedWidthTypes.Timestamp_ms,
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
func newArrow(out *bufio.Writer, t table) encoder {
	w := newColumnWriter(out, t)
	w.batches, w.err = ipc.NewFileWriter(&w.encoded, ipc.WithSchema(w.builder.Schema()))
	return w
}

func newColumnWriter(out *bufio.Writer, t table) *columnWriter {
	fields := make([]arrow.Field, len(t.columns))
	for i, c := range t.columns {
		fields[i] = arrow.Field{Name: c.name, Type: arrowTypes[c.kind], Nullable: true}
	}
	metadata := arrow.NewMetadata([]string{"gridclear.table", "gridclear.version"}, []string{t.name, strconv.Itoa(schemas.Version)})
	return &columnWriter{out: out, builder: array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema(fields, &metadata))}
}

func (w *columnWriter) next() array.Builder {
	w.column++
	return w.builder.Field(w.column - 1)
}

func (w *columnWriter) text(cell string) {
	if cell == "" {
		w.next().AppendNull()
		return
	}
	switch column := w.next().(type) {
	case *array.Date32Builder:
		if cell != w.lastDay {
			w.lastDay, w.lastDate = cell, arrow.Date32FromTime(w.parse(time.DateOnly, cell))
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

func (w *columnWriter) number(cell schemas.Decimal) {
	if cell == "" {
		w.next().AppendNull()
	} else {
		w.next().(*array.Float64Builder).Append(cell.Float())
	}
}

func (w *columnWriter) integer(cell int) { w.next().(*array.Int32Builder).Append(int32(cell)) }

func (w *columnWriter) ticks(tick schemas.Tick, count int64) {
	w.next().(*array.Float64Builder).Append(tick.Float(count))
}

func (w *columnWriter) end() {
	w.column = 0
	w.count = w.count + 1
	if w.count%batchRows == 0 {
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

func (w *columnWriter) rows() int    { return w.count }
func (w *columnWriter) flush() error { return w.err }

func (w *columnWriter) close() error {
	w.writeBatch()
	if w.err == nil {
		w.err = w.batches.Close()
	}
	w.encoded.moveTo(w.out)
	return w.err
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
