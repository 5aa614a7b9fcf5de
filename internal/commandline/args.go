package commandline

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
)

// FlagsFirst moves a command's flags before its file arguments, since the
// parser stops looking for flags at the first of those.
func FlagsFirst(app *cli.App, args []string) []string {
	command, start := &cli.Command{Flags: app.Flags}, 1
	if len(app.Commands) > 0 {
		if len(args) < 2 || app.Command(args[1]) == nil {
			return args
		}
		command, start = app.Command(args[1]), 2
	}
	flags, files := slices.Clone(args[:start]), []string{"--"}
	for rest := args[start:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, files, rest[1:])
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			files = append(files, arg)
		case (arg == "-h" || arg == "--help") && command.Name == "job" && len(files) > 1:
			return append(flags[:start], files[1]) // a job's name alone asks about that job
		case arg == "-h" || arg == "--help":
			return append(flags[:start], arg)
		case strings.HasPrefix(arg, "-D") && len(arg) > 2 && arg[2] != '=': // -Dname=value, as Hadoop takes it
			flags = append(flags, "-D", arg[2:])
		case strings.Contains(arg, "="):
			name, value, _ := strings.Cut(arg, "=")
			flags = append(flags, name+"="+decimal(findFlag(command, name), value))
		case !TakesValue(command, arg):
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

// TakesValue reports whether the command has the flag that arg names, and it is not a switch.
func TakesValue(command *cli.Command, arg string) bool {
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

// RequireArgs checks that the command has exactly the named file arguments.
func RequireArgs(c *cli.Context, names ...string) error {
	if c.NArg() == len(names) {
		return nil
	}
	return fault.Inputf("%s takes %s, but got %d arguments: see %[1]s --help", c.Command.HelpName, cmp.Or(strings.Join(names, " and "), "no arguments"), c.NArg())
}
