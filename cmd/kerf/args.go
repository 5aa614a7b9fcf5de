package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
)

// flagsFirst moves a command's flags before its file arguments, since the
// parser stops looking for flags at the first of those.
func flagsFirst(app *cli.App, args []string) []string {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args
	}
	command := app.Command(args[1])
	flags, files := slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, files, rest[1:])
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			files = append(files, arg)
		case (arg == "-h" || arg == "--help") && command.Name == "job" && len(files) > 1:
			return append(flags[:2], files[1]) // a job's name alone asks about that job
		case arg == "-h" || arg == "--help":
			return append(flags[:2], arg)
		case strings.HasPrefix(arg, "-D") && len(arg) > 2 && arg[2] != '=': // -Dname=value, as Hadoop takes it
			flags = append(flags, "-D", arg[2:])
		case strings.Contains(arg, "="):
			name, value, _ := strings.Cut(arg, "=")
			flags = append(flags, name+"="+decimal(findFlag(command, name), value))
		case !takesValue(command, arg):
			flags = append(flags, arg)
		case len(rest) == 1:
			return append(flags, arg) // for the parser to report the missing value
		default:
			flags, rest = append(flags, arg, decimal(findFlag(command, arg), rest[1])), rest[1:]
		}
	}
	return append(flags, files...)
}

// findFlag returns the flag that an argument such as --seed names, or nil.
func findFlag(command *cli.Command, arg string) cli.Flag {
	for _, flag := range command.Flags {
		if slices.Contains(flag.Names(), strings.TrimLeft(arg, "-")) {
			return flag
		}
	}
	return nil
}

func takesValue(command *cli.Command, arg string) bool {
	described, ok := findFlag(command, arg).(cli.DocGenerationFlag)
	return ok && described.TakesValue()
}

var leadingZeros = regexp.MustCompile(`^0+(\d+)$`)

// decimal drops the zeros in front of a whole number, which the parser would read as octal.
func decimal(flag cli.Flag, value string) string {
	switch flag.(type) {
	case *cli.IntFlag, *cli.Int64Flag, *cli.Uint64Flag:
		return leadingZeros.ReplaceAllString(value, "$1")
	}
	return value
}

// requireArgs checks that the command has exactly the named file arguments.
func requireArgs(c *cli.Context, names ...string) error {
	if c.NArg() == len(names) {
		return nil
	}
	return fault.Inputf("%s takes %s, but got %d arguments: see %[1]s --help", c.Command.HelpName, strings.Join(names, " and "), c.NArg())
}

// requireFlags checks that the named flags are set. The parser's own check
// prints the whole help, and its error cannot be told from other failures.
func requireFlags(c *cli.Context, names ...string) error {
	for _, name := range names {
		if !c.IsSet(name) || c.Value(name) == "" {
			return fault.Inputf("%s needs %s: see %[1]s --help", c.Command.HelpName, dashed(name))
		}
	}
	return nil
}
