package desk

import (
	"bytes"
	"encoding/json"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/go-faster/jx"
)

// tableJSON returns an Arrow table of the pipeline's as its metadata, and an object for each row.
func tableJSON(table []byte) ([]byte, error) {
	reader, err := ipc.NewReader(bytes.NewReader(table))
	if err != nil {
		return nil, err
	}
	defer reader.Release()
	metadata, _ := json.Marshal(reader.Schema().Metadata().ToMap()) // it has only strings
	var e jx.Encoder
	e.ObjStart()
	e.FieldStart("metadata")
	e.Raw(metadata)
	e.FieldStart("rows")
	e.ArrStart()
	for reader.Next() {
		record := reader.Record()
		for row := range int(record.NumRows()) {
			e.ObjStart()
			for i, column := range record.Columns() {
				e.FieldStart(record.ColumnName(i))
				if err := cell(&e, column, row); err != nil {
					return nil, err
				}
			}
			e.ObjEnd()
		}
	}
	e.ArrEnd()
	e.ObjEnd()
	return e.Bytes(), reader.Err()
}

func cell(e *jx.Encoder, column arrow.Array, row int) error {
	value := column.GetOneForMarshal(row)
	if number, ok := value.(float64); ok && (math.IsNaN(number) || math.IsInf(number, 0)) {
		value = nil
	}
	text, err := json.Marshal(value)
	e.Raw(text)
	return err
}
