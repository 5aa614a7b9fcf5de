package main

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/checkpoint"
	"github.com/kerf/kerf/internal/commandline"
)

func init() { commands = append(commands, statusCommand) }

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:        "status",
		Usage:       "show the stages, counters and times of the last run in a work folder",
		UsageText:   "kerf status WORK [--json]",
		Description: "Example:\n   kerf status hdfs:///tmp/run1",
		Flags:       []cli.Flag{&cli.BoolFlag{Name: "json", Usage: "print it as JSON", DisableDefaultText: true}},
		Action:      runStatus,
	}
}

func runStatus(c *cli.Context) error {
	if err := requireArgs(c, "WORK"); err != nil {
		return err
	}
	fsys := hdfsio.NewMux(c.Context)
	journal, err := checkpoint.Status(fsys, c.Args().First())
	if err := errors.Join(err, fsys.Close()); err != nil {
		return err
	}
	if c.Bool("json") {
		return printSummary(c, journal, nil)
	}
	return printJournal(c.App.Writer, journal)
}

func printJournal(out io.Writer, journal *checkpoint.Journal) error {
	fmt.Fprintf(out, "The run of %s: %s, after %.1f s\n", journal.Started.Format(time.DateTime+" -0700"), journal.State, journal.Seconds)
	if journal.Error != "" {
		fmt.Fprintln(out, journal.Error)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nstage\tjob\tengine\tstate\tseconds\tcounters")
	for _, s := range journal.Stages {
		seconds := "-"
		if s.State == checkpoint.Finished {
			seconds = fmt.Sprintf("%.2f", s.Seconds)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%7s\t%s\n", s.Name, s.Job, s.Engine, s.State, seconds, commandline.CountersText(s.Counters))
	}
	return table.Flush()
}
