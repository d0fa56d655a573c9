package session

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"piclab/internal/atomicfile"
	"piclab/kernel/cell"
)

// The magics for the working folder, the environment and files.

// pathArgument reads a magic's argument as a path, which may be quoted, and may start with ~ for the home folder.
func pathArgument(text string) string {
	if unquoted, err := strconv.Unquote(text); err == nil {
		return unquoted
	}
	if len(text) >= 2 && text[0] == text[len(text)-1] && (text[0] == '\'' || text[0] == '"') {
		return text[1 : len(text)-1]
	}
	if home, err := os.UserHomeDir(); err == nil && (text == "~" || strings.HasPrefix(text, "~/")) {
		return filepath.Join(home, text[1:])
	}
	return text
}

func (x *execution) changeDir(p part) error {
	dir := pathArgument(p.text)
	switch p.text {
	case "":
		dir = pathArgument("~")
	case "-":
		if dir = x.leftDir; dir == "" {
			return errors.New("%cd -: there is no earlier folder")
		}
	}
	before, _ := os.Getwd() // A folder that is gone can still be left.
	if err := os.Chdir(dir); err != nil {
		return err
	}
	x.leftDir = before
	return x.printDir(p)
}

func (x *execution) printDir(part) error {
	dir, err := os.Getwd()
	if err == nil {
		x.print(cell.Stdout, dir+"\n")
	}
	return err
}

// secret matches the names of variables whose values are not listed, since notebooks are shared with their outputs.
var secret = regexp.MustCompile(`(?i)key|token|secret|pass|credential|auth`)

func (x *execution) environment(p part) error {
	if i := strings.IndexAny(p.text, "= \t"); i >= 0 {
		value := strings.TrimPrefix(strings.TrimLeft(p.text[i:], " \t"), "=")
		return os.Setenv(p.text[:i], strings.TrimLeft(value, " \t"))
	}
	if p.text != "" {
		value, set := os.LookupEnv(p.text)
		if !set {
			return fmt.Errorf("the variable %s is not set", p.text)
		}
		x.print(cell.Stdout, value+"\n")
		return nil
	}
	var list strings.Builder
	for _, variable := range slices.Sorted(slices.Values(os.Environ())) {
		if name, _, _ := strings.Cut(variable, "="); secret.MatchString(name) {
			variable = name + "=<hidden>"
		}
		list.WriteString(variable + "\n")
	}
	x.print(cell.Stdout, list.String())
	return nil
}

var appendOption = regexp.MustCompile(`^(-a|--append)(\s+|$)`)

func (x *execution) writeFile(p part) error {
	option := appendOption.FindString(p.text)
	path, text := pathArgument(p.text[len(option):]), p.body
	if path == "" {
		return errors.New("%%writefile needs the name of a file")
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	verb, write := "Writing", atomicfile.Write
	if _, err := os.Stat(path); err == nil {
		verb = "Overwriting"
		if option != "" {
			verb, write = "Appending to", appendTo
		}
	}
	if err := write(path, []byte(text)); err != nil {
		return err
	}
	x.print(cell.Stdout, verb+" "+path+"\n")
	return nil
}

func appendTo(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Close())
}
