// Package paths checks the names of a run's inputs and results before the work
// starts, so that a mistake costs no time and overwrites nothing. A command only
// lists its paths.
package paths

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kerf/kerf/hdfsio"
	"github.com/kerf/kerf/internal/fault"
	"github.com/kerf/kerf/internal/format"
)

type role int

const (
	input role = iota
	laterInput
	outputFile
	outputFolder
)

// Path is a name that a run reads or writes. One with an empty name is ignored.
type Path struct {
	label, name string // the label is what messages call it, such as a flag
	role        role
	replaces    string
	accept      func(fsys hdfsio.FS, dir string) error
}

// Input is something to read, which must exist.
func Input(label, name string) Path { return Path{label: label, name: name, role: input} }

// LaterInput is something to read that an earlier step of the run may make.
func LaterInput(label, name string) Path { return Path{label: label, name: name, role: laterInput} }

// File is a file to write.
func File(label, name string) Path { return Path{label: label, name: name, role: outputFile} }

// Folder is a folder to write. Unless it is nil, accept refuses one whose content must not be replaced.
func Folder(label, name string, accept func(fsys hdfsio.FS, dir string) error) Path {
	return Path{label: label, name: name, role: outputFolder, accept: accept}
}

// Replacing lets a result take the place of the input with that label.
func (p Path) Replacing(label string) Path {
	p.replaces = label
	return p
}

func split(all []Path) (inputs, outputs []Path) {
	for _, p := range all {
		switch {
		case p.name == "":
		case p.role == input || p.role == laterInput:
			inputs = append(inputs, p)
		default:
			outputs = append(outputs, p)
		}
	}
	return inputs, outputs
}

// CheckNames refuses addresses that kerf cannot reach, and paths that conflict with each
// other. It changes nothing and contacts no cluster, so it suits a dry run.
func CheckNames(all []Path) error {
	for _, p := range all {
		if _, err := hdfsio.Resolve(p.name); err != nil {
			return err
		}
	}
	inputs, outputs := split(all)
	if piped := slices.DeleteFunc(inputs, func(p Path) bool { return p.name != "-" && p.name != "/dev/stdin" }); len(piped) > 1 {
		return fault.Inputf("%s and %s cannot both be standard input: name a file for one", piped[0].label, piped[1].label)
	}
	for i, a := range outputs {
		for j, b := range outputs {
			switch {
			case i < j && (Same(a.name, b.name) || IsStdout(a.name) && IsStdout(b.name)):
				return fault.Inputf("%s and %s both name %s: give them a file each", b.label, a.label, b.name)
			case a.role == outputFile && IsBelow(b.name, a.name):
				return fault.Inputf("%s %s would take the place of the result %s: give it another name", a.label, a.name, b.name)
			}
		}
	}
	return nil
}

// CheckInputs asks exists about each input that must be there when a run starts.
func CheckInputs(all []Path, exists func(name string) error) error {
	for _, p := range all {
		if p.role == input && p.name != "" {
			if err := exists(p.name); err != nil {
				return err
			}
		}
	}
	return nil
}

// Check refuses an input that is missing, and a result that could not or must not be written.
func Check(fsys hdfsio.FS, all []Path) error {
	if err := CheckInputs(all, func(name string) error { return CheckExists(fsys, name) }); err != nil {
		return err
	}
	inputs, outputs := split(all)
	for _, p := range outputs {
		check := p.checkFile
		if p.role == outputFolder {
			check = p.checkFolder
		} else if IsStream(p.name) {
			continue
		}
		if err := cmp.Or(check(fsys), p.checkNotInput(inputs)); err != nil {
			return err
		}
		if err := p.checkWritable(fsys); err != nil {
			return err
		}
	}
	return nil
}

func (p Path) checkFile(fsys hdfsio.FS) error {
	extension := strings.ToLower(filepath.Ext(p.name))
	switch info, err := fsys.Stat(p.name); {
	case err == nil && info.IsDir() || strings.HasSuffix(p.name, "/"):
		return fault.Inputf("%s %s is a folder: name a file in it", p.label, p.name)
	case extension == ".bz2":
		return fault.Inputf("cannot write %s as bzip2: end the name in .gz or .zst", p.name)
	case format.IsColumnar(p.name) && (extension == ".gz" || extension == ".zst"):
		return fault.Inputf("few programs could read %s, a table that is compressed as a whole: drop the last part of the name", p.name)
	}
	return nil
}

func (p Path) checkFolder(fsys hdfsio.FS) error {
	if p.accept != nil && !IsStream(p.name) {
		return p.accept(fsys, hdfsio.Join(FollowLinks(p.name)))
	}
	if info, err := fsys.Stat(p.name); IsStream(p.name) || err == nil && !info.IsDir() {
		return fault.Inputf("%s %s is not a folder, but the result has several files: name a folder", p.label, p.name)
	}
	return nil
}

// checkNotInput refuses a result that would overwrite an input, or be read with it the next time.
func (p Path) checkNotInput(inputs []Path) error {
	dir, base := hdfsio.Split(FollowLinks(p.name))
	for _, in := range inputs {
		if in.label == p.replaces || in.name == "-" {
			continue
		}
		if Same(p.name, in.name) {
			return fault.Inputf("the output %s is also an input: choose another name", p.name)
		}
		inputDir, pattern := hdfsio.Split(in.name)
		if matched, _ := Match(pattern, base); matched && Same(dir, inputDir) || Same(dir, in.name) || isReadWith(p.name, in.name) {
			return fault.Inputf("the output %s would become part of the input %s: choose another folder", p.name, in.name)
		}
	}
	return nil
}

// checkWritable tries the nearest folder that exists. Missing ones are made with the result.
func (p Path) checkWritable(fsys hdfsio.FS) error {
	dir := FollowLinks(p.name)
	if p.role != outputFolder || p.accept != nil { // a folder that is replaced whole is made beside itself
		dir, _ = hdfsio.Split(dir)
	}
	for {
		parent, _ := hdfsio.Split(dir)
		if _, err := fsys.Stat(dir); !errors.Is(err, fs.ErrNotExist) || parent == dir {
			break
		}
		dir = parent
	}
	probe := hdfsio.Join(dir, ".kerf-"+rand.Text()[:10]+".tmp")
	file, err := fsys.Create(probe)
	if err == nil {
		return errors.Join(file.Close(), fsys.RemoveAll(probe))
	}
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fault.Inputf("cannot write %s in %s: %w: choose another place", p.name, dir, err)
}
