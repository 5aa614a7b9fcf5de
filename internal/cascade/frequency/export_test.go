package frequency

import (
	"context"

	"github.com/kerf/kerf/internal/runenv"
)

func (table *Table) ScaleFor(ctx context.Context, env *runenv.Env, w Weighing, extra float64) (float64, error) {
	return table.scaleFor(ctx, env, w, extra)
}
