package tablefile

import (
	"fmt"
	"path/filepath"

	"github.com/gridclear/gridclear/internal/codec/tabular"
	"github.com/gridclear/gridclear/internal/files/atomicfile"
)

// Save writes each table in each format, as <name>.<format> in a folder that it makes if
// need be. With no format it writes CSV. No file takes its place until all are on disk.
func Save[Format ~string](dir string, formats []Format, tables ...tabular.Table) error {
	if len(formats) == 0 {
		formats = []Format{"csv"}
	}
	for _, format := range formats {
		if err := CheckFormat(string(format)); err != nil {
			return err
		}
	}
	var files []*atomicfile.File
	for _, format := range formats {
		for _, table := range tables {
			path := filepath.Join(dir, table.Name+"."+string(format))
			file, err := atomicfile.Create(path, 0o644)
			if err != nil {
				return err
			}
			defer file.Abort()
			if err := writeWhole(file, table, string(format)); err != nil {
				return fmt.Errorf("writing %s: %w", path, err)
			}
			files = append(files, file)
		}
	}
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func writeWhole(file *atomicfile.File, table tabular.Table, format string) error {
	if err := table.Write(To(file, format)); err != nil {
		return err
	}
	return file.Finish()
}
