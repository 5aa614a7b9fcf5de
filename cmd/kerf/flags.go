package main

import (
	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/runner"
)

// These flags have one name and one meaning in every command that has them.

func outputFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: usage, TakesFile: true}
}

func toFlag(formats, byDefault string) cli.Flag {
	return &cli.StringFlag{Name: "to", Usage: "the `FORMAT` to write: " + formats, DefaultText: byDefault}
}

const partsFormats = "tsv, csv, parquet, arrow or metis"

func partsFlag() cli.Flag {
	return &cli.IntFlag{Name: "k", Usage: "the number of parts, `K`", DefaultText: "none"}
}

func imbalanceFlag() cli.Flag {
	return &cli.Float64Flag{Name: "imbalance", Value: runner.DefaultImbalance, Usage: "no part weighs more than (1+`E`) times its share"}
}

func presetFlag() cli.Flag {
	return &cli.StringFlag{Name: "preset", Value: "default", Usage: "`NAME` of the method: fast, default, strong or paper"}
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Value: 1, Usage: "`N` fixes the result"}
}

// settingsFlags are those of every command that ends in a partition.
func settingsFlags() []cli.Flag {
	return []cli.Flag{
		partsFlag(), imbalanceFlag(), presetFlag(), seedFlag(),
		&cli.StringFlag{Name: "coarsen", Value: "auto", Usage: "`HOW` vertices merge: ewm, cluster, or auto to choose from the graph"},
		&cli.Int64Flag{Name: "lane-edges", Usage: "one task clusters or refines `N` edges; fewer spread wider and cut more", DefaultText: "134217728"},
	}
}

func settingsFrom(c *cli.Context) runner.PartitionSettings {
	return runner.PartitionSettings{
		K:         c.Int("k"),
		Imbalance: c.Float64("imbalance"),
		Preset:    c.String("preset"),
		Coarsen:   c.String("coarsen"),
		Seed:      c.Uint64("seed"),
		LaneEdges: c.Int64("lane-edges"),
	}
}
