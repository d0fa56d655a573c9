package rtype

import (
	"reflect"
	"slices"
	"unsafe"
)

// Struct is reflect.StructOf without its limits on embedded fields, for use with Draft.Define.
// No method is promoted.
func Struct(fields []reflect.StructField) reflect.Type {
	plain := slices.Clone(fields)
	pkgPath := ""
	for i := range plain {
		plain[i].Anonymous = false
		if plain[i].PkgPath != "" {
			if pkgPath == "" {
				pkgPath = plain[i].PkgPath
			}
			plain[i].PkgPath = pkgPath
		}
	}
	t := new(structType)
	*t = *(*structType)(unsafe.Pointer(headerOf(reflect.StructOf(plain))))
	t.flags &^= flagUncommon
	t.fields = slices.Clone(t.fields)
	for i, f := range fields {
		if !f.Anonymous {
			continue
		}
		bits := byte(nameEmbedded)
		if f.IsExported() {
			bits |= nameExported
		}
		t.fields[i].name = encodeName(bits, f.Name, string(f.Tag), "")
	}
	return t.reflect()
}

// Interface returns an interface type with these methods, for use with Draft.Define.
func Interface(methods []Method) reflect.Type {
	if len(methods) == 0 {
		return reflect.TypeFor[any]()
	}
	t := &interfaceType{header: *headerOf(reflect.TypeFor[error]())}
	t.flags &^= flagUncommon
	for _, m := range sorted(methods) {
		t.methods = append(t.methods, struct{ name, typ int32 }{methodName(m.Name, m.PkgPath), headerOf(m.Type).offset()})
	}
	return t.reflect()
}
