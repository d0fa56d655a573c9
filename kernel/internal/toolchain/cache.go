package toolchain

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"piclab/kernel/internal/about"
)

// Cache returns the folder that holds a folder of plugins for each build of piclab. It may not exist.
func Cache() (string, error) {
	root := os.Getenv("PICLAB_CACHE")
	if root == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("there is no cache folder (%w); set PICLAB_CACHE", err)
		}
		root = filepath.Join(user, about.Name)
	}
	return filepath.Abs(filepath.Join(root, "native"))
}

// Fingerprint returns a name that differs for different lists.
func Fingerprint(parts ...string) string {
	return fmt.Sprintf("%.10x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

var fingerprint = regexp.MustCompile(`^[0-9a-f]{20}$`)

// Builds returns the folders in a cache that are named by a Fingerprint. Anything else is not piclab's.
func Builds(cache string) (folders []string) {
	entries, _ := os.ReadDir(cache)
	for _, e := range entries {
		if e.IsDir() && fingerprint.MatchString(e.Name()) {
			folders = append(folders, filepath.Join(cache, e.Name()))
		}
	}
	return folders
}
