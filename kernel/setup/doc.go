// Package setup installs piclab and removes it again.
//
// An installation is a binary, a receipt beside it, a kernel spec, and the caches that use leaves. The
// receipt tells a binary that Install put in place from one that a package manager, a build or another
// user did, which Uninstall must leave.
package setup
