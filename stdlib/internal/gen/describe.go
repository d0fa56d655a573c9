package main

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/token"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
)

// describe returns two files for each package: its export data and its doc comments.
func describe(pkgs []*loaded) (map[string][]byte, error) {
	files := map[string][]byte{}
	for _, p := range pkgs {
		var exported bytes.Buffer
		// An empty file set leaves positions, and so the paths of the generating machine, out.
		if err := gcexportdata.Write(&exported, token.NewFileSet(), p.types); err != nil {
			return nil, err
		}
		docs, err := json.MarshalIndent(comments(p), "", "")
		if err != nil {
			return nil, err
		}
		files[p.types.Path()+".types"] = exported.Bytes()
		files[p.types.Path()+".json"] = append(docs, '\n')
	}
	return files, nil
}

// docs maps "Name" and "Type.Member" to their comments, and "" to the package's.
type docs map[string]string

func comments(p *loaded) docs {
	d := docs{}
	for _, f := range p.files {
		if f.Doc != nil {
			d[""] += f.Doc.Text()
		}
		for _, decl := range f.Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				d.add(receiver(decl), decl.Name, decl.Doc)
			case *ast.GenDecl:
				for _, spec := range decl.Specs {
					d.addSpec(spec, decl.Doc)
				}
			}
		}
	}
	return d
}

func (d docs) addSpec(spec ast.Spec, group *ast.CommentGroup) {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		for _, name := range spec.Names {
			d.add("", name, spec.Doc, spec.Comment, group)
		}
	case *ast.TypeSpec:
		d.add("", spec.Name, spec.Doc, spec.Comment, group)
		members := &ast.FieldList{}
		switch t := spec.Type.(type) {
		case *ast.StructType:
			members = t.Fields
		case *ast.InterfaceType:
			members = t.Methods
		}
		for _, m := range members.List {
			for _, name := range m.Names {
				d.add(spec.Name.Name+".", name, m.Doc, m.Comment)
			}
		}
	}
}

// add records the first of the candidate comments that has text.
func (d docs) add(prefix string, name *ast.Ident, candidates ...*ast.CommentGroup) {
	for _, c := range candidates {
		if text := strings.TrimSpace(c.Text()); text != "" && name.IsExported() {
			d[prefix+name.Name] = text
			return
		}
	}
}

// receiver returns "Type." for a method, and "" for a function.
func receiver(f *ast.FuncDecl) string {
	if f.Recv != nil {
		for n := range ast.Preorder(f.Recv.List[0].Type) {
			if id, ok := n.(*ast.Ident); ok {
				return id.Name + "."
			}
		}
	}
	return ""
}
