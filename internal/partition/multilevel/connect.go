package multilevel

import (
	"context"
	"fmt"

	"github.com/kerf/kerf/internal/partition/connect"
)

// connect joins up the pieces of each part, and tells the user if that is costly.
func (d *driver) connect(ctx context.Context, result *Result) error {
	d.env.Stage("connecting the parts")
	joined, err := connect.Join(ctx, d.env, d.input, result.Parts, d.refineOptions(d.input, 0))
	if err != nil {
		return err
	}
	result.Parts, result.Strays = joined.Parts, joined.Strays
	if growth := float64(joined.Cut) / float64(joined.CutBefore); joined.CutBefore > 0 && growth > costlyBalance {
		d.env.Warn(fmt.Sprintf("--connected made the cut %.2f times as large: without it, leaves may lie apart from their hubs, which is often cheaper", growth))
	}
	return nil
}
