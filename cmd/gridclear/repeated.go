package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A gatherer is a flag's value that keeps all that it is given, as a [pflag.SliceValue] does.
type gatherer interface{ gathers() }

func (*periodsFlag) gathers() {}
func (*formatsFlag) gathers() {}
func (*stepsFlag) gathers()   {}

// warnOfRepeats names each value on a command line that a later one overrides. That is no
// error, since a script may well append a flag to its defaults. Values may be secret, and are not shown.
func warnOfRepeats(cmd *cobra.Command, args []string) {
	given := map[string]string{}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.AddFlagSet(cmd.Flags())
	_ = flags.ParseAll(args, func(flag *pflag.Flag, value string) error { // they have been parsed once
		for _, setting := range settingsOf(flag, value) {
			earlier, repeated := given[setting.name]
			if repeated && earlier != setting.value {
				printWarning(cmd, fmt.Sprintf("%s is given more than once, and only its last value counts", setting.name))
			}
			given[setting.name] = setting.value
		}
		return nil
	})
}

// A setting is something that has one value: a flag, or one key of a flag.
type setting struct{ name, value string }

func settingsOf(flag *pflag.Flag, value string) (settings []setting) {
	var pairs []string
	switch flag.Value.(type) {
	case pflag.SliceValue, gatherer:
		if flag.Name == "set" {
			pairs = []string{value}
		}
	default:
		if flag.Value.Type() != "stringToString" {
			return []setting{{"--" + flag.Name, value}}
		}
		pairs = strings.Split(value, ",")
	}
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		settings = append(settings, setting{"--" + flag.Name + " " + strings.TrimSpace(key), value})
	}
	return settings
}
