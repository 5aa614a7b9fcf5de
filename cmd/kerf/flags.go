package main

import "github.com/urfave/cli/v2"

// These flags have one name and one meaning in every command that has them.

func outputFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: usage, TakesFile: true}
}

func partsFlag() cli.Flag {
	return &cli.IntFlag{Name: "k", Usage: "the number of parts, `K`", DefaultText: "none"}
}

func imbalanceFlag() cli.Flag {
	return &cli.Float64Flag{Name: "imbalance", Value: 0.03, Usage: "no part weighs more than (1+`E`) times its share"}
}

func presetFlag() cli.Flag {
	return &cli.StringFlag{Name: "preset", Value: "default", Usage: "`NAME` of the method: fast, default, strong or paper"}
}

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Value: 1, Usage: "`N` fixes the result"}
}
