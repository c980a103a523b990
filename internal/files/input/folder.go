package input

import (
	"os"
	"path/filepath"
	"strings"
)

// A Folder is one on a disk or in a zip.
type Folder struct {
	Path string
	// archive is nil on a disk. Otherwise members are the zip's files below the folder.
	archive *archive
	members []member
}

// IsZipped reports whether the folder is a zip, or lies in one.
func (f Folder) IsZipped() bool { return f.archive != nil }

// List returns a folder's files and its subfolders, in order of their names and without
// the hidden ones. A file that cannot be opened is listed with its Fault.
func (f Folder) List() (files []File, folders []Folder, err error) {
	if f.IsZipped() {
		files, folders = f.listZipped()
		return files, folders, nil
	}
	entries, err := os.ReadDir(f.Path)
	if err != nil {
		return nil, nil, Failure(f.Path, err)
	}
	for _, entry := range entries {
		path := filepath.Join(f.Path, entry.Name())
		switch info, err := os.Stat(path); {
		case isHidden(entry.Name()):
		case err == nil && info.IsDir():
			folders = append(folders, Folder{Path: path})
		case err != nil || info.Mode().IsRegular():
			file, err := Find(path)
			file.Named = false
			files = append(files, file.failing(err))
		}
	}
	return files, folders, nil
}

// isHidden reports whether a name is of something that a program keeps for itself. While
// Excel has a workbook open, it keeps a file named ~$ and the workbook's name.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || name == "__MACOSX"
}
