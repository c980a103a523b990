package layout_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// widestPair is the width, in columns, of the longest assignment of two values that still reads as one thought.
const widestPair = 72

func TestSourceHasOneThoughtToALine(t *testing.T) {
	files := token.NewFileSet()
	for _, path := range sourceFiles(t) {
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if fault := crowding(node); fault != "" {
				t.Errorf("%s: %s", files.Position(node.Pos()), fault)
			}
		}
	}
}

func TestCrowdedLinesAreToldFromPlainOnes(t *testing.T) {
	for statement, crowded := range map[string]bool{
		"if err := save(); err != nil {}":              false,
		"if v, ok := m[k]; ok {}":                      false,
		"if sum += x; sum > 0 {}":                      true,
		"if n = count(); done {}":                      true,
		"if save(); done {}":                           true,
		"if a, b := f(), g(); a < b {}":                true,
		"a, b = b, a":                                  false,
		"a, b, c := f()":                               false,
		"a, b, c = 1, 2, 3":                            true,
		"a, b = 1, " + strings.Repeat("x", widestPair): true,
	} {
		function, err := parser.ParseExpr("func() {" + statement + "}")
		if err != nil {
			t.Fatal(err)
		}
		if fault := crowding(function.(*ast.FuncLit).Body.List[0]); (fault != "") != crowded {
			t.Errorf("%s: got %q, want crowded to be %v", statement, fault, crowded)
		}
	}
}

// sourceFiles lists the module's Go files, tests aside.
func sourceFiles(t *testing.T) []string {
	var paths []string
	err := filepath.WalkDir(filepath.Join("..", "..", ".."), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == ".git" || entry.Name() == "node_modules" || entry.Name() == "testdata":
			if entry.IsDir() {
				return filepath.SkipDir
			}
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			paths = append(paths, path)
		}
		return nil
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("found %d source files: %v", len(paths), err)
	}
	return paths
}

// crowding says how a statement packs several thoughts into one line, or returns "".
func crowding(node ast.Node) string {
	switch node := node.(type) {
	case *ast.IfStmt:
		if node.Init != nil && !servesCondition(node.Init, node.Cond) {
			return "this if hides other work in its opening statement"
		}
	case *ast.AssignStmt:
		width := int(node.End() - node.Pos())
		if len(node.Rhs) > 2 || len(node.Rhs) == 2 && width > widestPair {
			return "give each of these assignments a line of its own"
		}
	}
	return ""
}

// servesCondition reports whether an if's opening statement only fetches something that its condition tests.
func servesCondition(opening ast.Stmt, condition ast.Expr) bool {
	assignment, ok := opening.(*ast.AssignStmt)
	if !ok || len(assignment.Rhs) != 1 {
		return false
	}
	if assignment.Tok != token.DEFINE && assignment.Tok != token.ASSIGN {
		return false
	}
	var tested []string
	for node := range ast.Preorder(condition) {
		if name, ok := node.(*ast.Ident); ok {
			tested = append(tested, name.Name)
		}
	}
	return slices.ContainsFunc(assignment.Lhs, func(target ast.Expr) bool {
		name, ok := target.(*ast.Ident)
		return ok && slices.Contains(tested, name.Name)
	})
}
