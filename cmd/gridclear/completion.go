package main

import (
	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest/folder"
)

func init() { register(newCompletion) }

func newCompletion() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Print the script with which a shell completes commands and flags",
		Example: "  source <(gridclear completion bash)\n" +
			"  gridclear completion zsh > \"${fpath[1]}/_gridclear\"\n" +
			"  gridclear completion fish > ~/.config/fish/completions/gridclear.fish",
		ValidArgs: []string{"bash", "zsh", "fish", "powershell"},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch root, out := cmd.Root(), cmd.OutOrStdout(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(out, true)
			case "zsh":
				return root.GenZshCompletion(out)
			case "fish":
				return root.GenFishCompletion(out, true)
			default:
				return root.GenPowerShellCompletionWithDesc(out)
			}
		},
	}
}

// complete makes the shell offer these words for a flag, and no files.
func complete(cmd *cobra.Command, flag string, words ...string) {
	// It fails only for a flag that is not there, or has its words already.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// completeRules makes the shell offer the keys of the market's rules for --set.
func completeRules(cmd *cobra.Command) {
	keys := folder.RuleKeys()
	for i := range keys {
		keys[i] += "="
	}
	// It fails as that of complete does.
	_ = cmd.RegisterFlagCompletionFunc("set", cobra.FixedCompletions(keys, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveNoSpace))
}
