package folder

import (
	"os"
	"path/filepath"
	"slices"

	"github.com/gridclear/gridclear/ingest/internal/csvfile"
	"github.com/gridclear/gridclear/ingest/internal/exchange"
	"github.com/gridclear/gridclear/internal/files/input"
)

// findInputs sorts the files at some paths by what they are.
func findInputs(paths []string, o Options, a *audit) (*inputs, error) {
	in := &inputs{
		options: o, audit: a, seen: map[string]bool{}, isNamed: map[string]bool{},
		byReader: map[exchange.Reader][]exchange.File{}, prices: map[exchange.Reader][]exchange.File{},
		byStem: map[fileKey][]input.File{}, byName: map[fileKey][]input.File{},
	}
	for _, path := range paths {
		in.isNamed[realPath(path)] = true
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && info.IsDir() {
			err = in.addFolder(input.Folder{Path: path})
		} else {
			err = in.addNamed(path)
		}
		if err := a.Fault(err); err != nil {
			return nil, err
		}
	}
	return in, nil
}

// realPath returns what is the same for all paths to one file.
func realPath(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	target, err := filepath.EvalSymlinks(absolute)
	if err != nil { // as for a file in a zip
		return absolute
	}
	return target
}

// isNew reports whether a path is met for the first time.
func (in *inputs) isNew(path string) bool {
	path = realPath(path)
	isNew := !in.seen[path]
	in.seen[path] = true
	return isNew
}

func (in *inputs) addNamed(path string) error {
	if !in.isNew(path) {
		return nil
	}
	file, err := input.Find(path)
	if err != nil {
		return err
	}
	if !file.IsZip() {
		return in.add(file)
	}
	folder, err := file.Unzip()
	if err != nil {
		return err
	}
	return in.addContent(folder)
}

func (in *inputs) addFolder(folder input.Folder) error {
	if !in.isNew(folder.Path) {
		return nil
	}
	return in.addContent(folder)
}

func (in *inputs) addContent(folder input.Folder) error {
	files, subfolders, err := folder.List()
	if err != nil {
		return err
	}
	var zips []input.File
	ordersBefore := in.orderFiles
	for _, file := range files {
		switch {
		case in.isNamed[realPath(file.Path)] || !in.isNew(file.Path):
		case file.IsZip():
			zips = append(zips, file)
		default:
			if err := in.audit.Fault(in.add(file)); err != nil {
				return err
			}
		}
	}
	hasOrders := in.orderFiles > ordersBefore
	for _, file := range zips {
		if err := in.audit.Fault(in.addZip(file, hasOrders)); err != nil {
			return err
		}
	}
	// A folder that is packed becomes the one subfolder of its zip.
	isWrapping := folder.IsZipped() && len(subfolders) == 1 && in.orderFiles == ordersBefore
	for _, subfolder := range subfolders {
		if !in.options.Recursive && !isWrapping {
			in.leaveFolder(subfolder)
		} else if err := in.audit.Fault(in.addFolder(subfolder)); err != nil {
			return err
		}
	}
	return nil
}

// addZip reads a zip that lies in a folder. Exchanges publish their files in zips. But one
// with Gridclear's own tables, beside other orders, is more likely a backup.
func (in *inputs) addZip(file input.File, besideOrders bool) error {
	mayBeBackup := besideOrders && !in.options.Recursive
	folder, err := file.Unzip()
	switch {
	case err != nil && mayBeBackup:
		in.audit.Left(file.Path, "a zip that cannot be opened")
		in.audit.warnf("not reading %v", err)
		return nil
	case err != nil:
		return err
	case mayBeBackup && sample(folder, isOfExchange) == "":
		in.leaveFolder(folder)
		return nil
	}
	return in.addContent(folder)
}

// leaveFolder accounts for a subfolder or a zip that is not read, and warns if it holds input.
func (in *inputs) leaveFolder(folder input.Folder) {
	if in.isNamed[realPath(folder.Path)] {
		return
	}
	in.audit.Left(folder.Path, "its files, which only --recursive reads")
	if in.options.SkipOrders {
		return
	}
	isUnreadInput := func(file input.File) bool {
		_, identity := recognise(file)
		return (identity.Role == exchange.Input || file.IsZip()) && !in.isNamed[realPath(file.Path)]
	}
	example := sample(folder, isUnreadInput)
	if example != "" {
		in.audit.warnf("not reading %s, which holds %s: name it, or give --recursive", folder.Path, example)
	}
}

func isOfExchange(file input.File) bool {
	reader, _ := recognise(file)
	return file.IsZip() || reader != nil && !csvfile.IsOwn(reader)
}

// sample returns the path of a file in or below a folder that fits, or empty. It gives up
// after some folders, so that a large tree beside the input costs little.
func sample(top input.Folder, fits func(input.File) bool) string {
	const mostFolders = 20
	folders := []input.Folder{top}
	for i := 0; i < min(len(folders), mostFolders); i++ {
		files, subfolders, _ := folders[i].List() // a folder that cannot be listed shows nothing
		if at := slices.IndexFunc(files, fits); at >= 0 {
			return files[at].Path
		}
		folders = append(folders, subfolders...)
	}
	return ""
}
