package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"
)

const (
	apiFile   = checkout + "/testdata/api.txt"
	updateAPI = "go test ./cmd/kerf -run TestAPI -update"
)

var update = flag.Bool("update", false, "rewrite testdata/api.txt")

// TestAPI compares the commands, the flags and the exported Go names with their record.
func TestAPI(t *testing.T) {
	current := slices.Concat(commandAPI(), goAPI(t))
	slices.Sort(current)
	current = append([]string{"# What kerf promises to keep. After adding to it, run: " + updateAPI}, slices.Compact(current)...)
	if *update {
		if err := os.WriteFile(apiFile, []byte(strings.Join(current, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(apiFile)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(c rune) bool { return c == '\n' || c == '\r' })
	if gone := linesNotIn(current, recorded); gone != "" {
		t.Errorf("these are gone or changed, which breaks those who use them:\n%s", gone)
	}
	if added := linesNotIn(recorded, current); added != "" {
		t.Errorf("these are new; if they are meant to last, run %s\n%s", updateAPI, added)
	}
}

func linesNotIn(known, lines []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(known, line) }), "\n")
}

func commandAPI() (lines []string) {
	for _, command := range newApp().Commands {
		lines = append(lines, "kerf "+command.Name)
		for _, f := range command.Flags {
			kind := strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(fmt.Sprintf("%T", f), "*cli."), "Flag"))
			if value := f.(cli.DocGenerationFlag).GetValue(); value != "" && value != "0" {
				kind += " = " + value
			}
			for _, name := range f.Names() {
				lines = append(lines, fmt.Sprintf("kerf %s %s%s %s", command.Name, "--"[:min(2, len(name))], name, kind))
			}
		}
	}
	return lines
}

// goAPI lists the exports of every package that another module can import.
func goAPI(t *testing.T) (lines []string) {
	err := filepath.WalkDir(checkout, func(path string, entry os.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != checkout && (name == "internal" || name == "testdata" || name[0] == '.') {
			return filepath.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil || file.Name.Name == "main" {
			return err
		}
		pkg := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), checkout+"/")
		for _, line := range fileAPI(file) {
			lines = append(lines, pkg+": "+line)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func fileAPI(file *ast.File) (lines []string) {
	ast.FileExports(file)
	for _, decl := range file.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			receiver := fieldTypes(decl.Recv, "(", ") ")
			if decl.Recv == nil || ast.IsExported(strings.TrimLeft(receiver, "(*")) {
				lines = append(lines, "func "+receiver+decl.Name.Name+signature(decl.Type))
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					lines = append(lines, typeAPI(spec)...)
				case *ast.ValueSpec:
					lines = append(lines, valueAPI(decl.Tok, spec)...)
				}
			}
		}
	}
	return lines
}

func valueAPI(kind token.Token, spec *ast.ValueSpec) (lines []string) {
	for i, name := range spec.Names {
		line := kind.String() + " " + name.Name
		if spec.Type != nil {
			line += " " + typeText(spec.Type)
		}
		if kind == token.CONST && i < len(spec.Values) {
			line += " = " + types.ExprString(spec.Values[i])
		}
		lines = append(lines, line)
	}
	return lines
}

// typeAPI gives each field and method a line, so that adding one changes no other.
func typeAPI(spec *ast.TypeSpec) []string {
	head := "type " + spec.Name.Name + fieldTypes(spec.TypeParams, "[", "]")
	if spec.Assign.IsValid() {
		head += " ="
	}
	var members *ast.FieldList
	switch definition := spec.Type.(type) {
	case *ast.StructType:
		head, members = head+" struct", definition.Fields
	case *ast.InterfaceType:
		head, members = head+" interface", definition.Methods
	default:
		return []string{head + " " + typeText(definition)}
	}
	lines := []string{head}
	for _, member := range members.List {
		tail := typeText(member.Type)
		if member.Tag != nil {
			tail += " " + member.Tag.Value
		}
		if member.Names == nil {
			lines = append(lines, head+", embedded "+tail)
		}
		for _, name := range member.Names {
			lines = append(lines, head+", "+name.Name+" "+tail)
		}
	}
	return lines
}

func typeText(expr ast.Expr) string {
	if function, ok := expr.(*ast.FuncType); ok {
		return "func" + signature(function)
	}
	return types.ExprString(expr)
}

// signature leaves out the names of parameters, on which no caller depends.
func signature(f *ast.FuncType) string {
	return fieldTypes(f.TypeParams, "[", "]") + fieldTypes(f.Params, "(", ")") + fieldTypes(f.Results, " (", ")")
}

func fieldTypes(fields *ast.FieldList, before, after string) string {
	if fields == nil {
		return ""
	}
	var texts []string
	for _, field := range fields.List {
		texts = append(texts, slices.Repeat([]string{typeText(field.Type)}, max(1, len(field.Names)))...)
	}
	return before + strings.Join(texts, ", ") + after
}
