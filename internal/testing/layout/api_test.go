package layout_test

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
)

var promise = flag.Bool("promise", false, "add new exports to api.txt")

func TestExportsAreListedAndKept(t *testing.T) {
	text, err := os.ReadFile("api.txt")
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	present := exports(t)
	for _, line := range promised {
		if !slices.Contains(present, line) {
			t.Errorf("programs may depend on this, and it is gone or changed: %s", line)
		}
	}
	for _, line := range present {
		switch {
		case strings.Contains(line, "internal/"):
			t.Errorf("no program could name this: %s", line)
		case slices.Contains(promised, line):
		case *promise:
			promised = append(promised, line)
		default:
			t.Errorf("this is exported but not listed; hide it, or run this test with -promise to keep it for good: %s", line)
		}
	}
	slices.Sort(promised)
	if *promise {
		if err := os.WriteFile("api.txt", []byte(strings.Join(promised, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// exports returns a line for each name, field and method that another module can use.
func exports(t *testing.T) (lines []string) {
	all, files := packages(t), map[string]string{}
	for _, p := range all {
		files[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for _, p := range all {
		path, ours := strings.CutPrefix(p.ImportPath, module)
		if !ours || p.Name == "main" || slices.Contains(strings.Split(path, "/"), "internal") {
			continue
		}
		pkg, err := compiled.Import(p.ImportPath)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, line := range describe(object) {
					lines = append(lines, path+": "+name+line)
				}
			}
		}
	}
	return lines
}

func describe(object types.Object) []string {
	spell := func(t types.Type) string { return spelling(t, object.Pkg()) }
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" %s = %s", spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		lines := []string{" type " + spell(object.Type().Underlying())}
		if object.IsAlias() {
			return []string{" = " + spell(types.Unalias(object.Type()))}
		}
		if fields, ok := object.Type().Underlying().(*types.Struct); ok {
			lines[0] = " type struct"
			for i := range fields.NumFields() {
				if field := fields.Field(i); field.Exported() {
					lines = append(lines, strings.TrimRight(fmt.Sprintf(".%s %s %s", field.Name(), spell(field.Type()), fields.Tag(i)), " "))
				}
			}
		}
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, "."+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
		return lines
	}
	return []string{" " + spell(object.Type())}
}

// spelling writes a type. It leaves out the names of a function's parameters, which no caller depends on.
func spelling(t types.Type, from *types.Package) string {
	if s, ok := t.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var list []*types.Var
			for v := range tuple.Variables() {
				list = append(list, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(list...)
		}
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, func(p *types.Package) string {
		switch {
		case p == from:
			return ""
		case strings.Contains(p.Path(), "internal/"):
			return p.Path()
		}
		return p.Name()
	})
}
