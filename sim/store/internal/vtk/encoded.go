package vtk

// In XML, an array's bytes follow a header of whole numbers. That is their count, or if they are compressed, the
// number of blocks, the size of each, the size of the last, and then each one's compressed size.

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz/lzma"

	"piclab/sim/store/internal/input"
)

var errShort = errors.New("its data ends too soon; the file is cut short")

// A stream gives the bytes of raw or base64 data.
type stream struct {
	data    []byte
	base64  bool
	decoded []byte // and not yet taken
}

func (s *stream) take(n int) (taken []byte, err error) {
	if n > len(s.data)+len(s.decoded) {
		return nil, errShort
	}
	if !s.base64 {
		taken, s.data = s.data[:n], s.data[n:]
		return taken, nil
	}
	for len(s.decoded) < n { // some writers encode the header by itself, so padding may come in the middle
		length := min((n-len(s.decoded)+2)/3*4, len(s.data)/4*4)
		if pad := bytes.IndexByte(s.data[:length], '='); pad >= 0 {
			length = pad/4*4 + 4
		}
		if length == 0 {
			return nil, errShort
		}
		if s.decoded, err = base64.StdEncoding.AppendDecode(s.decoded, s.data[:length]); err != nil {
			return nil, err
		}
		s.data = s.data[length:]
	}
	taken, s.decoded = s.decoded[:n:n], s.decoded[n:]
	return taken, nil
}

// An encoding is how a file stores its binary arrays.
type encoding struct {
	reader     *input.Reader
	order      binary.ByteOrder
	header     input.Scalar
	compressor string
}

func (e encoding) sizes(s *stream, n int) ([]int, error) {
	data, err := s.take(n * e.header.Size)
	if err != nil {
		return nil, err
	}
	sizes := make([]int, n)
	for i := range sizes {
		sizes[i] = int(min(e.reader.Convert(e.header, e.order, data[i*e.header.Size:]), 1<<40))
	}
	return sizes, nil
}

// read returns an array's bytes, of which there must be so many. Nothing is unpacked past that.
func (e encoding) read(s *stream, want int) ([]byte, error) {
	if want == 0 {
		return nil, nil
	}
	if e.compressor != "" {
		return e.unpack(s, want)
	}
	sizes, err := e.sizes(s, 1)
	if err != nil {
		return nil, err
	}
	if sizes[0] != want {
		return nil, fmt.Errorf("it has %d bytes, and should have %d", sizes[0], want)
	}
	return s.take(want)
}

func (e encoding) unpack(s *stream, want int) (data []byte, err error) {
	const mostPacked = 1 << 13 // none of the compressors does better
	unpack, known := compressors[e.compressor]
	if !known {
		return nil, fmt.Errorf("the compressor %.40q is unknown; save it with zlib, LZ4 or LZMA", e.compressor)
	}
	head, err := e.sizes(s, 3)
	if err != nil {
		return nil, err
	}
	blocks, size, last := head[0], head[1], head[2]
	if last == 0 {
		last = size
	}
	if total := float64(blocks-1)*float64(size) + float64(last); total != float64(want) || last > size || blocks < 1 {
		return nil, fmt.Errorf("it has %.0f bytes, and should have %d", total, want)
	}
	packed, err := e.sizes(s, blocks)
	if err != nil || want/mostPacked > len(s.data) {
		return nil, errShort
	}
	data = make([]byte, want)
	for i := 0; i < blocks && e.reader.Poll(); i++ {
		block, err := s.take(packed[i])
		if err != nil {
			return nil, err
		}
		if err := unpack(data[i*size:min((i+1)*size, want)], block); err != nil {
			return nil, fmt.Errorf("block %d is damaged: %w", i+1, err)
		}
	}
	return data, nil
}

// compressors fill a block exactly.
var compressors = map[string]func(to, from []byte) error{
	"vtkZLibDataCompressor": func(to, from []byte) error {
		z, err := zlib.NewReader(bytes.NewReader(from))
		if err != nil {
			return err
		}
		return fill(to, z)
	},
	"vtkLZ4DataCompressor": func(to, from []byte) error {
		n, err := lz4.UncompressBlock(from, to)
		if err == nil && n < len(to) {
			return io.ErrUnexpectedEOF
		}
		return err
	},
	"vtkLZMADataCompressor": unpackXZ,
}

func fill(to []byte, from io.Reader) error {
	if _, err := io.ReadFull(from, to); err != nil {
		return err
	}
	_, err := io.ReadFull(from, make([]byte, 1))
	switch {
	case err == nil:
		return errors.New("it is longer than its header says")
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// unpackXZ reads an .xz stream of one block. It goes round package xz, which would allocate whatever dictionary
// the stream asks for, up to 4 GiB for each block.
func unpackXZ(to, from []byte) error {
	const streamHeader, checkKind, byCRC32 = 12, 7, 1
	if len(from) <= streamHeader || !bytes.HasPrefix(from, []byte("\xfd7zXZ\x00")) {
		return errors.New("it is not an xz stream")
	}
	in := bytes.NewReader(from[min(streamHeader+4*(int(from[streamHeader])+1), len(from)):])
	z, err := lzma.Reader2Config{DictCap: max(len(to), lzma.MinDictCap)}.NewReader2(in)
	if err == nil {
		err = fill(to, z)
	}
	check := from[min((len(from)-in.Len()+3)/4*4, len(from)):]
	if err == nil && from[checkKind] == byCRC32 && !bytes.HasPrefix(check, binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(to))) {
		return errors.New("its checksum is wrong")
	}
	return err
}
