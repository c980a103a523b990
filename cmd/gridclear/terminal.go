package main

import (
	"fmt"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/term"
)

// printable spells out characters that would drive a terminal, but for line feeds.
func printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if r != '\n' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// logLevel is the flag --log-level. Unset, each command has its own.
type logLevel struct {
	level zapcore.Level
	given bool
}

func (l *logLevel) Type() string { return "level" }

func (l *logLevel) String() string {
	if !l.given {
		return ""
	}
	return l.level.String()
}

func (l *logLevel) Set(text string) error {
	l.given = true
	return l.level.Set(text)
}

// newLogger logs to standard error, from the given level unless the user chose one.
func newLogger(cmd *cobra.Command, level zapcore.Level) *zap.Logger {
	if flag := cmd.Flag("log-level").Value.(*logLevel); flag.given {
		level = flag.level
	}
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.ISO8601TimeEncoder
	config.EncodeDuration = zapcore.StringDurationEncoder
	encoder := zapcore.NewConsoleEncoder(config)
	if cmd.Flag("log-json").Value.String() == "true" {
		encoder = zapcore.NewJSONEncoder(config)
	}
	return zap.New(zapcore.NewCore(encoder, zapcore.Lock(os.Stderr), level))
}

// A progress is a bar on standard error, if that is a terminal.
type progress struct{ bar *progressbar.ProgressBar }

const progressSteps = 1000 // to a day

func newProgress(days int, work string) progress {
	return progress{progressbar.NewOptions(days*progressSteps,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))),
		progressbar.OptionSetDescription(work),
		progressbar.OptionThrottle(50*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// A bar that cannot be drawn is no reason to stop, so these ignore errors.

func (p progress) set(days float64) { _ = p.bar.Set(int(days * progressSteps)) }
func (p progress) clear()           { _ = p.bar.Clear() }
