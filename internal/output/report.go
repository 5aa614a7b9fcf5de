package output

import (
	"bufio"
	"context"

	"github.com/kerf/kerf/internal/report"
	"github.com/kerf/kerf/jobs"
)

// Report composes and writes a page, unless path is empty. Commands call
// it last, so that a failure here loses no result.
func Report(ctx context.Context, env *jobs.Env, path, title, subject string, compose func() ([]report.Section, error)) error {
	if path == "" {
		return nil
	}
	env.Stage("reporting")
	sections, err := compose()
	if err != nil {
		return err
	}
	page := report.Page{Title: title, Subject: subject, Sections: sections}
	return File(ctx, env, path, func(w *bufio.Writer) error { return page.Write(w) })
}
