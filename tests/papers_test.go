package tests

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func papersPage(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// sectionsOf returns the headings of a notebook.
func sectionsOf(t *testing.T, path string) (headings []string) {
	t.Helper()
	var notebook struct {
		Cells []struct {
			Type   string   `json:"cell_type"`
			Source []string `json:"source"`
		} `json:"cells"`
	}
	file, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(file, &notebook)
	}
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	for _, cell := range notebook.Cells {
		for _, line := range cell.Source {
			if heading, ok := strings.CutPrefix(line, "## "); ok && cell.Type == "markdown" {
				headings = append(headings, heading)
			}
		}
	}
	return headings
}

// The page names a section as [07] *The start of its heading*.
func TestPapersPageNamesRealSectionsOfEveryNotebook(t *testing.T) {
	page := papersPage(t)
	paths, err := filepath.Glob("../notebooks/*.ipynb")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found the notebooks %q: %v", paths, err)
	}
	sections := map[string][]string{}
	for _, path := range paths {
		number := filepath.Base(path)[:2]
		sections[number] = sectionsOf(t, path)
		link := fmt.Sprintf("[%s]: %s\n", number, filepath.ToSlash(path))
		if !strings.Contains(page, link) || strings.Count(page, "["+number+"]") < 2 {
			t.Errorf("the page does not name and link %s", path)
		}
	}
	for _, m := range regexp.MustCompile(`\[(\d\d)\](?: \*([^*]+)\*)?`).FindAllStringSubmatch(page, -1) {
		if !slices.ContainsFunc(sections[m[1]], func(heading string) bool { return strings.HasPrefix(heading, m[2]) }) {
			t.Errorf("%s is no section of a notebook", m[0])
		}
	}
}

func TestPapersPageListsEveryFigureOnce(t *testing.T) {
	page := papersPage(t)
	numbers := regexp.MustCompile(`(\d\.)?(\d+)(?: to \d\.(\d+))?`)
	for work, counts := range map[string]map[string]int{ // by chapter
		"Ding 2019":          {"2.": 16, "3.": 19, "4.": 19, "Table 2.": 1, "Table 4.": 5},
		"Jiang et al. 2017":  {"": 11},
		"Marquez Razon 2021": {"4.": 30, "5.": 14, "6.": 11, "Table 4.": 1, "Table 6.": 1},
	} {
		_, part, _ := strings.Cut(page, "\n## "+work+"\n")
		part, _, _ = strings.Cut(part, "\n#")
		listed := map[string]int{}
		for _, row := range regexp.MustCompile(`(?m)^\| (?:(Table)s? )?(\d[^|]*)\|`).FindAllStringSubmatch(part, -1) {
			for _, m := range numbers.FindAllStringSubmatch(row[2], -1) {
				first, _ := strconv.Atoi(m[2])
				last, _ := strconv.Atoi(m[3])
				for n := first; n <= max(first, last); n++ {
					listed[strings.TrimSpace(row[1]+" "+m[1]+strconv.Itoa(n))]++
				}
			}
		}
		for chapter, count := range counts {
			for n := 1; n <= count; n++ {
				if name := chapter + strconv.Itoa(n); listed[name] != 1 {
					t.Errorf("%s: %s is listed %d times", work, name, listed[name])
				}
			}
		}
	}
}
