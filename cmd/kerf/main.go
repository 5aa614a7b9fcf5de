// Command kerf decides which server each user of a social graph lives on.
package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/commandline"
	"github.com/kerf/kerf/internal/fault"
)

// commands makes each command anew. Each command's file adds its own, in init.
var commands []func() *cli.Command

func main() { commandline.Main(newApp) }

func newApp() *cli.App {
	app := commandline.NewApp("kerf", "place the users of a social graph on servers so that little traffic crosses them", noCommand)
	app.Version = version()
	for _, newCommand := range commands {
		command := newCommand()
		command.OnUsageError = app.OnUsageError
		command.HideHelpCommand = true // or a graph named "h" would ask for help
		app.Commands = append(app.Commands, command)
	}
	slices.SortFunc(app.Commands, func(a, b *cli.Command) int { return strings.Compare(a.Name, b.Name) })
	return app
}

func noCommand(c *cli.Context) error {
	if c.Args().Present() {
		return fault.Inputf("there is no command %q: see kerf --help", c.Args().First())
	}
	return errors.Join(cli.ShowAppHelp(c), fault.Inputf("name a command"))
}
