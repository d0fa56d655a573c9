package stdlib

import (
	"archive/zip"
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"go/constant"
	"go/doc/comment"
	"go/token"
	"go/types"
	"io/fs"
	"strings"
	"sync"

	"golang.org/x/tools/go/gcexportdata"
)

var (
	//go:embed data/external.zip
	externalArchive string
	//go:embed data/piclab
	ownData embed.FS

	external = sync.OnceValues(func() (*zip.Reader, error) {
		return zip.NewReader(strings.NewReader(externalArchive), int64(len(externalArchive)))
	})
)

func read(name string) ([]byte, error) {
	if strings.HasPrefix(name, "piclab/") {
		return ownData.ReadFile("data/" + name)
	}
	archive, err := external()
	if err != nil {
		return nil, err
	}
	return fs.ReadFile(archive, name)
}

// Importer reads the embedded type information. It is not safe for concurrent use: importing one
// package adds declarations to the packages that it mentions.
type Importer struct {
	fset     *token.FileSet
	packages map[string]*types.Package
}

// NewImporter returns an Importer that has read nothing yet.
func NewImporter() *Importer {
	return &Importer{token.NewFileSet(), map[string]*types.Package{"unsafe": types.Unsafe}}
}

// Import returns the package with this path.
func (im *Importer) Import(path string) (*types.Package, error) {
	if !Has(path) {
		return nil, fmt.Errorf("package %s is not built into piclab", path)
	}
	if p := im.packages[path]; p != nil && p.Complete() {
		return p, nil
	}
	data, err := read(path + ".types")
	if err != nil {
		return nil, err
	}
	p, err := gcexportdata.Read(bytes.NewReader(data), im.fset, im.packages, path)
	if err != nil {
		return nil, err
	}
	adoptPlatformConstants(p)
	return p, nil
}

// adoptPlatformConstants replaces constants such as os.O_CREATE and runtime.GOOS, which the export
// data has for linux/amd64, with those of the running binary.
func adoptPlatformConstants(p *types.Package) {
	for _, s := range index().byPath[p.Path()].Symbols {
		c, ok := p.Scope().Lookup(s.Name).(*types.Const)
		if !ok {
			continue
		}
		value := c.Val()
		switch v := s.Value.(type) {
		case int:
			value = constant.MakeInt64(int64(v))
		case rune:
			value = constant.MakeInt64(int64(v))
		case string:
			value = constant.MakeString(v)
		}
		*c = *types.NewConst(c.Pos(), p, c.Name(), c.Type(), value)
	}
}

// Comments holds the doc comments of one package.
type Comments struct{ byName map[string]string }

// Docs reads a package's doc comments. An unknown package has none.
func Docs(path string) (c Comments) {
	if data, err := read(path + ".json"); err != nil || json.Unmarshal(data, &c.byName) != nil {
		return Comments{}
	}
	return c
}

// Of returns the comment of "Name" or "Type.Member", or the package's own for "". It returns "" if
// there is none.
func (c Comments) Of(name string) string {
	parser, printer := comment.Parser{LookupSym: func(string, string) bool { return true }}, comment.Printer{TextWidth: 96}
	return strings.TrimSpace(string(printer.Text(parser.Parse(c.byName[name]))))
}
