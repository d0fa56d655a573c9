// Package released holds piclab to what its first release, commit 7b74a41, wrote and computed.
//
// The archives in testdata were written by that commit's code, from the scenes in this package. Their hashes are
// pinned, and nothing here can write them. So a scene must never be edited. The tests use only the public API and
// the documented file formats. Those of the release's sweep folders are in kernel/batch.
package released
