//go:build unix

package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// cliquesPrefix marks a file in which each line lists a clique, as the cast of a film is one.
const cliquesPrefix = "cliques:"

// expandCliques writes the edge list of a file of cliques, which may be gzipped.
func expandCliques(from, to string) (err error) {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, in.Close()) }()
	var text io.Reader = in
	if strings.HasSuffix(from, ".gz") {
		if text, err = gzip.NewReader(in); err != nil {
			return fmt.Errorf("%s: %w", from, err)
		}
	}
	out, err := os.Create(to)
	if err != nil {
		return err
	}
	return errors.Join(writeCliques(out, text), out.Close())
}

func writeCliques(out io.Writer, text io.Reader) error {
	w, lines := bufio.NewWriter(out), bufio.NewScanner(text)
	for lines.Scan() {
		members := strings.Fields(lines.Text())
		for i, u := range members {
			for _, v := range members[:i] {
				_, _ = w.WriteString(v + " " + u + "\n") // Flush reports the error
			}
		}
	}
	return errors.Join(lines.Err(), w.Flush())
}
