// Package tables writes and reads Gridclear's Arrow tables, as IPC streams of one
// record batch. Each schema's metadata holds the table's name, its version and
// its row count.
//
// The IPC reader allocates whatever lengths its input claims. Decode only what
// the pipeline wrote and a checksum has confirmed, never bytes from a participant.
package tables

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/gridclear/gridclear/schemas"
)

// Keys of every table's metadata.
const (
	keyTable   = "gridclear.table"
	keyVersion = "gridclear.version"
	keyRows    = "gridclear.rows"
)

// A column is a named array. Columns wrap Go slices without copying them.
type column struct {
	name     string
	data     arrow.ArrayData
	nullable bool
}

// when returns the columns day and period.
func when(day schemas.Day, period, rows int) []column {
	return []column{texts("day", rows, func(int) string { return string(day) }), int32s("period", slices.Repeat([]int32{int32(period)}, rows))}
}

func fixedWidth[T arrow.FixedWidthType](name string, kind arrow.DataType, values []T) column {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}
	return column{name, array.NewData(kind, len(values), buffers, nil, 0, 0), false}
}

func int64s(name string, values []int64) column {
	return fixedWidth(name, arrow.PrimitiveTypes.Int64, values)
}

func int32s(name string, values []int32) column {
	return fixedWidth(name, arrow.PrimitiveTypes.Int32, values)
}

func int8s(name string, values []int8) column {
	return fixedWidth(name, arrow.PrimitiveTypes.Int8, values)
}

func float64s(name string, values []float64) column {
	return fixedWidth(name, arrow.PrimitiveTypes.Float64, values)
}

func texts(name string, rows int, text func(row int) string) column {
	offsets := make([]int32, rows+1)
	for row := range rows {
		offsets[row+1] = offsets[row] + int32(len(text(row)))
	}
	data := make([]byte, 0, offsets[rows])
	for row := range rows {
		data = append(data, text(row)...)
	}
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(offsets)), memory.NewBufferBytes(data)}
	return column{name, array.NewData(arrow.BinaryTypes.String, rows, buffers, nil, 0, 0), false}
}

// lists gives each row the items from offsets[row] up to offsets[row+1].
func lists(name string, offsets []int32, items column) column {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(offsets))}
	kind := arrow.ListOf(items.data.DataType())
	return column{name, array.NewData(kind, len(offsets)-1, buffers, []arrow.ArrayData{items.data}, 0, 0), false}
}

func encode(table string, metadata map[string]string, columns ...column) ([]byte, error) {
	rows := columns[0].data.Len()
	all := map[string]string{keyTable: table, keyVersion: strconv.Itoa(schemas.Version), keyRows: strconv.Itoa(rows)}
	maps.Copy(all, metadata)
	keys := slices.Sorted(maps.Keys(all))
	values := make([]string, len(keys))
	for i, key := range keys {
		values[i] = all[key]
	}
	fields := make([]arrow.Field, len(columns))
	arrays := make([]arrow.Array, len(columns))
	size := 4096
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.name, Type: c.data.DataType(), Nullable: c.nullable}
		arrays[i] = array.MakeFromData(c.data)
		size += int(c.data.SizeInBytes())
	}
	sorted := arrow.NewMetadata(keys, values)
	schema := arrow.NewSchema(fields, &sorted)

	out := bytes.NewBuffer(make([]byte, 0, size))
	writer := ipc.NewWriter(out, ipc.WithSchema(schema))
	err := writer.Write(array.NewRecord(schema, arrays, int64(rows)))
	if err == nil {
		err = writer.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("writing the %s table: %w", table, err)
	}
	return out.Bytes(), nil
}

// A decoded table hands out its columns. If one is missing it notes the error and
// hands out nil, so check err before reading any.
type decoded struct {
	name   string
	record arrow.Record
	rows   int
	err    error
}

func decode(table string, data []byte) (*decoded, error) {
	reader, err := ipc.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("reading the %s table: %w", table, err)
	}
	// The reader is not released: the garbage collector frees what it allocated.
	if !reader.Next() {
		return nil, fmt.Errorf("the %s table is cut short", table)
	}
	d := &decoded{name: table, record: reader.Record(), rows: int(reader.Record().NumRows())}
	switch {
	case d.metadata(keyTable) != table:
		return nil, fmt.Errorf("this is a %q table, not a %s table", d.metadata(keyTable), table)
	case d.metadata(keyVersion) != strconv.Itoa(schemas.Version):
		return nil, fmt.Errorf("the %s table has version %q, and this program reads %d", table, d.metadata(keyVersion), schemas.Version)
	case d.metadata(keyRows) != strconv.Itoa(d.rows):
		return nil, fmt.Errorf("the %s table has %d of its %s rows", table, d.rows, d.metadata(keyRows))
	}
	return d, nil
}

func (d *decoded) metadata(key string) string {
	value, _ := d.record.Schema().Metadata().GetValue(key)
	return value
}

func columnOf[A arrow.Array](d *decoded, name string) (values A) {
	ok := false
	if at := d.record.Schema().FieldIndices(name); len(at) == 1 {
		values, ok = d.record.Column(at[0]).(A)
	}
	if !ok {
		d.err = fmt.Errorf("the %s table has no column %s of the right type", d.name, name)
	}
	return values
}

// listOf returns a list column's offsets and items.
func listOf[A arrow.Array](d *decoded, name string) (offsets []int32, items A) {
	list := columnOf[*array.List](d, name)
	if list == nil {
		return nil, items
	}
	items, ok := list.ListValues().(A)
	if !ok {
		d.err = fmt.Errorf("the %s table has no column %s of the right type", d.name, name)
	}
	return list.Offsets(), items
}
