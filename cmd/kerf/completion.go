package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
)

func init() { commands = append(commands, completionCommand) }

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:        "completion",
		Usage:       "print a script that completes commands and flags in a shell",
		UsageText:   "kerf completion bash|zsh|fish",
		Description: "Example:\n   source <(kerf completion bash)",
		Action:      runCompletion,
	}
}

func runCompletion(c *cli.Context) error {
	if err := requireArgs(c, "the name of a shell"); err != nil {
		return err
	}
	script, known := map[string]func([]*cli.Command) string{"bash": bashCompletion, "zsh": zshCompletion, "fish": fishCompletion}[c.Args().First()]
	if !known {
		return fault.Inputf("there is no completion for %q: name bash, zsh or fish", c.Args().First())
	}
	_, err := io.WriteString(c.App.Writer, script(c.App.VisibleCommands()))
	return err
}

// wordCases returns a case statement, for bash and zsh, that sets $offered by "$position:$command".
func wordCases(commands []*cli.Command) string {
	first, cases := "--help --version", ""
	for _, command := range commands {
		flags := "--help"
		for _, flag := range command.VisibleFlags() {
			for _, name := range flag.Names() {
				flags += " " + commandline.Dashed(name)
			}
		}
		first += " " + command.Name
		cases += fmt.Sprintf("    *:%s) offered='%s' ;;\n", command.Name, flags)
	}
	return fmt.Sprintf("  case $position:$command in\n    1:*) offered='%s' ;;\n%s  esac\n", first, cases)
}

func bashCompletion(commands []*cli.Command) string {
	return `_kerf() {
  local position=$COMP_CWORD command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} offered=
` + wordCases(commands) + `  COMPREPLY=()
  if [[ $position == 1 || $word == -* ]]; then
    COMPREPLY=($(compgen -W "$offered" -- "$word"))
  fi
}
complete -o default -F _kerf kerf
`
}

func zshCompletion(commands []*cli.Command) string {
	return `_kerf() {
  local position=$((CURRENT - 1)) command=$words[2] offered=
` + wordCases(commands) + `  if [[ $position == 1 || $PREFIX == -* ]]; then
    compadd -- ${=offered}
  else
    _files
  fi
}
compdef _kerf kerf
`
}

func fishCompletion(commands []*cli.Command) string {
	quoted := strings.NewReplacer("`", "", `\`, `\\`, "'", `\'`).Replace
	script := "complete -c kerf -l help\ncomplete -c kerf -n __fish_use_subcommand -l version\n"
	for _, command := range commands {
		script += fmt.Sprintf("complete -c kerf -n __fish_use_subcommand -f -a %s -d '%s'\n", command.Name, quoted(command.Usage))
		for _, flag := range command.VisibleFlags() {
			script += fmt.Sprintf("complete -c kerf -n '__fish_seen_subcommand_from %s'", command.Name)
			for _, name := range flag.Names() {
				if len(name) == 1 {
					script += " -s " + name
				} else {
					script += " -l " + name
				}
			}
			if described, ok := flag.(cli.DocGenerationFlag); ok {
				script += fmt.Sprintf(" -d '%s'", quoted(described.GetUsage()))
			}
			script += "\n"
		}
	}
	return script
}
