package main

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/runner"
)

// assignModelFlags define the cost of an assignment, for kerf assign and kerf evaluate.
func assignModelFlags() []cli.Flag {
	const category = "Users, classes and costs"
	file := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Category: category, Usage: usage, TakesFile: true}
	}
	return []cli.Flag{
		file("users", "the table of users, `FILE`"),
		file("classes", "the table of classes, `FILE`"),
		file("costs", "take the costs from the rows of user, class and cost in `FILE`"),
		&cli.Float64Flag{Name: "missing-cost", Category: category, Usage: "the `COST` of pairs that --costs lacks", DefaultText: "refuse them"},
		&cli.StringFlag{Name: "mix", Category: category, Usage: "add up kinds of cost with `WEIGHTS` such as distance=1,topics=20,table=2"},
		&cli.Float64Flag{Name: "alpha", Category: category, Value: runner.DefaultAlpha, Usage: "the costs count `A`, from 0 to 1, and parted friends 1-A"},
		&cli.StringFlag{Name: "normalize", Category: category, Value: "pessimistic", Usage: "`HOW` costs are scaled to the edges: pessimistic, optimistic or none"},
		&cli.BoolFlag{Name: "directed", Category: category, Usage: "each row of the graph is an arc, so a pair listed both ways counts twice", DisableDefaultText: true},
		&cli.StringFlag{Name: "area", Category: category, Usage: "only the users in `AREA`: LAT,LON,KM or SOUTH,WEST,NORTH,EAST, or the same in x and y"},
		&cli.BoolFlag{Name: "decentralized", Category: category, Usage: "read the edges only in jobs, even if they fit in memory", DisableDefaultText: true},
	}
}

func assignModelFrom(c *cli.Context) (model runner.AssignModel, err error) {
	model = runner.AssignModel{ClassFile: c.String("classes"), CostFile: c.String("costs"), Alpha: c.Float64("alpha"), Normalize: c.String("normalize")}
	model.MissingCost = numberIfSet(c, "missing-cost")
	var mixErr, areaErr error
	if c.IsSet("mix") {
		model.Mix, mixErr = parseCostMix(c.String("mix"))
	}
	if c.IsSet("area") {
		model.Area, areaErr = parseArea(c.String("area"))
	}
	return model, cmp.Or(mixErr, areaErr)
}

func parseCostMix(text string) (mix runner.CostMix, err error) {
	weights := map[string]*float64{"distance": &mix.Distance, "topics": &mix.Topics, "table": &mix.Table}
	for term := range strings.SplitSeq(text, ",") {
		kind, number, weighed := strings.Cut(term, "=")
		kind, weight := strings.TrimSpace(kind), 1.0
		if weighed {
			weight, err = strconv.ParseFloat(strings.TrimSpace(number), 64)
		}
		if err != nil || weights[kind] == nil {
			return mix, fault.Inputf("--mix has %q: weigh distance, topics or table once each, like distance=1,topics=20", term)
		}
		*weights[kind], weights[kind] = weight, nil
	}
	if mix == (runner.CostMix{}) {
		return mix, fault.Inputf("--mix has no weight above 0: raise one, or give --alpha 0 to ignore the costs")
	}
	return mix, nil
}

func parseArea(text string) (*runner.Area, error) {
	var x []float64
	for cell := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
		if err != nil {
			x = nil
			break
		}
		x = append(x, number)
	}
	switch {
	case len(x) == 3 && x[2] > 0:
		return &runner.Area{Center: runner.Location{x[0], x[1]}, Radius: x[2]}, nil
	case len(x) == 4:
		return &runner.Area{Low: runner.Location{x[0], x[1]}, High: runner.Location{x[2], x[3]}}, nil
	}
	return nil, fault.Inputf("--area is %q: give a center and a radius above 0, like 30.27,-97.74,50, or two corners, like 30,-98,31,-97", text)
}
