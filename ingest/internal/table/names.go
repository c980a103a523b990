package table

// Names returns the header's cells as they are written, for a table whose columns are
// not all known beforehand.
func (t *Reader) Names() []string {
	names := make([]string, len(t.header.labels))
	for i, l := range t.header.labels {
		names[i] = l.text
	}
	return names
}
