package main

import (
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

const shapingCategory = "Shaping the parts"

// balanceFlags say what a part's share is.
func balanceFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "vertex-weights", Category: shapingCategory, Usage: "a `TABLE` of ids and weights", TakesFile: true},
		&cli.StringFlag{Name: "balance", Category: shapingCategory, Usage: "balance each of a `LIST`: vertices, edges, weight, or columns of the weights", DefaultText: "weight"},
		&cli.StringFlag{Name: "shares", Category: shapingCategory, Usage: "the relative sizes of the parts, a `LIST` such as 2,1,1", DefaultText: "equal"},
	}
}

func placementFlags() []cli.Flag {
	return append(balanceFlags(),
		&cli.Float64Flag{Name: "min-fill", Category: shapingCategory, Usage: "no part weighs less than `F` times its share"},
		&cli.StringFlag{Name: "pinned", Category: shapingCategory, Usage: "a `TABLE` of ids and the parts that they must be in", TakesFile: true},
		&cli.BoolFlag{Name: "connected", Category: shapingCategory, Usage: "make each part one piece, or say why not", DisableDefaultText: true},
	)
}

func placementFrom(c *cli.Context) (runner.Placement, error) {
	placement := runner.Placement{
		VertexWeights: c.String("vertex-weights"),
		Balance:       listFlag(c, "balance"),
		MinFill:       c.Float64("min-fill"),
		Pinned:        c.String("pinned"),
		Connected:     c.Bool("connected"),
	}
	for _, text := range listFlag(c, "shares") {
		share, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return placement, fault.Inputf("--shares has %q: write numbers with commas between them, such as 2,1,1", text)
		}
		placement.Shares = append(placement.Shares, share)
	}
	return placement, nil
}

// listFlag returns the items between a flag's commas, or nil if it is not set.
func listFlag(c *cli.Context, name string) (items []string) {
	if c.IsSet(name) {
		for item := range strings.SplitSeq(c.String(name), ",") {
			items = append(items, strings.TrimSpace(item))
		}
	}
	return items
}
