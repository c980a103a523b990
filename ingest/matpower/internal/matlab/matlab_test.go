package matlab

import (
	"fmt"
	"strings"
	"testing"
)

var pair = Library{
	Functions: map[string]func([]Value) ([]Value, error){
		"pair": func([]Value) ([]Value, error) { return []Value{Scalar(7), Scalar(8)}, nil },
	},
	Scripts: map[string]Struct{"names": {"TWO": Scalar(2)}},
}

// programs holds the x that each leaves, by MATLAB's rules.
var programs = map[string]string{
	"x = [1 -2, 3 - 4, 5-6 +7]":                                            "[[1 -2 -1 -1 7]]",
	"x = [-2^2 2^-1 2^3^2 -200/8 2*3+4 (1+2)*3]":                           "[[-4 0.5 64 -25 10 9]]",
	"a = 2; x = [a (1) a' a *3 1./a 1d2 .5]":                               "[[2 1 2 6 0.5 100 0.5]]",
	"x = [12/sqrt(9) sin(acos(1)) -Inf\n\n1 ...\n 2;]":                     "[[4 0 -Inf] [1 2]]",
	"a = [1;2]; x = [a 2*a; 5 6; []]":                                      "[[1 2] [2 4] [5 6]]",
	"x = [1 2; 3 4]'":                                                      "[[1 3] [2 4]]",
	"x = [1 2 3; 4 5 6]; x(:, [3 1]) = x(:, [1, 3]) / 2":                   "[[1.5 2 0.5] [3 5 2]]",
	"x = [1 2 3; 4 5 6]; x(end, 2:end) = 0":                                "[[1 2 3] [4 0 0]]",
	"x = [1 2; 3 4 5]; x(:, 2) = x(:, 1) .* x(:, 2)":                       "[[1 2] [3 12 5]]",
	"a.b.c = [1 2]; d = a; d.b.c(1, 1) = 9; x = [a.b.c d.b.c]":             "[[1 2 9 2]]",
	"x = ones(size([1; 2], 1), 2) + zeros(2, 2)":                           "[[1 1] [1 1]]",
	"[~, b] = pair; [a] = pair(); names; x = [a b TWO]":                    "[[7 8 2]]",
	"x = 1; if (x) x = 2; end":                                             "[[2]]",
	"if 0, x = 1; elseif 2 - 2, x = 2; else x = 3; end":                    "[[3]]",
	"if true\nx = 1\nelseif odd()\nx = 2\nelse\nx = 3\nend":                "[[1]]",
	"x = 1; if 0\nfor k = a(end), s.if = 'end'; if k, else, end, end\nend": "[[1]]",
	"x = 1; if 1, return, end\nx = 2":                                      "[[1]]",
	"x = 1; %{\nx = 2; disp('x = 3')":                                      "[[2]]",
	"%{\nx = 2\n%}\nx = 1\n  %{\nx = 3\n%}":                                "[[1]]",
	"function x = f(a)\nx = 1;\nend\nfunction x = g\nx = 2;\nend":          "[[1]]",
	"function x = f\nx = 1;\nfunction x = g\nx = 2;":                       "[[1]]",
	"function x = f\nx = 1;\nfunction g\nx = 2;\nend\nx = x + 2\nend":      "[[3]]",
}

func TestProgramsAreEvaluated(t *testing.T) {
	for program, want := range programs {
		result, err := Run(program, pair)
		if err != nil {
			t.Errorf("%q: %v", program, err)
			continue
		}
		var rows [][]float64
		for _, row := range result.Variables["x"].(Matrix) {
			rows = append(rows, row.Cells)
		}
		if got := fmt.Sprint(rows); got != want {
			t.Errorf("%q gives %s, want %s", program, got, want)
		}
	}
}

func TestAllElseIsRefusedByItsLine(t *testing.T) {
	for program, want := range map[string]string{
		"for k = 1:2 x(k, 1) = 0; end":          `"for" is not evaluated`,
		"eval('x = 2')":                         `"eval" is not a variable, or a function`,
		"load other":                            `"load" is not a variable`,
		"[x(1, 1), y] = pair":                   `"(" is not understood`,
		"[a, b, c] = pair":                      "pair gives 2 results, and not 3",
		"x += 1":                                `"+" is not understood`,
		"x(1, :) = []":                          "0 by 0 figures where 1 by 2 are needed",
		"x(3, :) = [5 6]":                       "the subscript 3 is not among 1 to 2",
		"x(3) = 1":                              "the subscript 3",
		"x = x * x":                             "* between matrices",
		"x = 1 / x":                             "/ between matrices",
		"x = x + [1 2]":                         "1 by 2 figures where 2 by 2",
		"x = [x 1]":                             "sets 1 rows beside 2",
		"x = 2 * [1 2; 3]":                      "rows differ in length",
		"x = 'a' + 1":                           "holds no numbers",
		"x = 'a":                                "is not closed",
		"x = [1 3i]":                            `"3i" is not a number`,
		"x = 1 2":                               `"2" is not understood`,
		"x =\n1":                                "cut short",
		"if x, end":                             "where one number is needed",
		"if 0 | 1, end":                         `"|" is not understood`,
		"if 0\nx = 1":                           "the if has no end",
		"end":                                   `"end" is not understood`,
		"x = zeros(1e6, 1e6)":                   "far more figures",
		"x = 1:Inf":                             "far more figures",
		strings.Repeat("x = [x x];", 60):        "far more figures",
		"x = " + strings.Repeat("(", 1_000_000): "nests more than 100 deep",
		"x = " + strings.Repeat("-", 1_000_000): "nests more than 100 deep",
		strings.Repeat("if 1,", 100_000) + "x = 1": "nests more than 100 deep",
	} {
		_, err := Run("x = [1 2; 3 4];\n"+program, pair)
		if err == nil || err.Line != 2 || !strings.Contains(err.Cause, want) {
			t.Errorf("%.50q: got %v, want %s", program, err, want)
		}
	}
}

func FuzzRun(f *testing.F) {
	for program := range programs {
		f.Add(program)
	}
	f.Fuzz(func(t *testing.T, program string) {
		_, err := Run(program, pair)
		if err != nil && (err.Line < 1 || err.Line > strings.Count(program, "\n")+2) {
			t.Errorf("the error names no line of the file: %v", err)
		}
	})
}
