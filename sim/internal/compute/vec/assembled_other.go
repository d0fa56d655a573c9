//go:build !amd64

package vec

func assembled() []Path { return nil }
