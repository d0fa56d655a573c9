package checkpoint

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
)

const (
	magic  = "\x89PICLAB\n"
	format = 1

	last       = "end" // the name of the record that closes a file
	maxName    = 4096
	maxRecords = 1 << 20
)

// A head starts a record. The name follows it, then the values, then the checksum.
type head struct {
	Type    [2]byte // as NumPy spells it, such as "f8": a letter, and the bytes in a value
	NameLen uint16
	Count   uint64
}

func (h head) width() uint64 { return uint64(h.Type[1] - '0') }

// A writer adds records to a file. Each ends with the CRC-32 of all the file before it, the
// other checksums aside, so that a record cannot be lost or moved unnoticed.
type writer struct {
	out *bufio.Writer // it keeps its first error for Flush
	sum uint32
}

func newWriter(out *bufio.Writer) *writer {
	w := &writer{out: out}
	w.write(binary.LittleEndian.AppendUint32([]byte(magic), format))
	return w
}

func (w *writer) write(data []byte) {
	for len(data) > 0 {
		n := min(len(data), 256<<10) // still in the cache when it is written
		w.sum = crc32.Update(w.sum, crc32.IEEETable, data[:n])
		_, _ = w.out.Write(data[:n])
		data = data[n:]
	}
}

func (w *writer) record(name string, typ [2]byte, data []byte) {
	h := head{Type: typ, NameLen: uint16(len(name))}
	h.Count = uint64(len(data)) / h.width()
	start, _ := binary.Append(nil, binary.LittleEndian, h)
	w.write(append(start, name...))
	w.write(data)
	_, _ = w.out.Write(binary.LittleEndian.AppendUint32(nil, w.sum))
}

// A record says where some values lie in a file.
type record struct {
	head
	offset int64
}

// scan checks a whole file against its checksums, and lists its records.
func scan(ctx context.Context, file io.ReaderAt, size int64) (map[string]record, error) {
	s := scanner{in: io.NewSectionReader(file, 0, size), sum: crc32.NewIEEE(), buffer: make([]byte, min(size+1, 256<<10))}
	var start struct {
		Magic  [len(magic)]byte
		Format uint32
	}
	if err := binary.Read(io.TeeReader(s.in, s.sum), binary.LittleEndian, &start); err != nil || string(start.Magic[:]) != magic {
		return nil, errors.New("it is not a piclab checkpoint, or its start is damaged")
	}
	if start.Format != format {
		return nil, fmt.Errorf("it says that it has format %d, and this piclab reads format %d; it is damaged, or needs a later release", start.Format, format)
	}
	records := map[string]record{}
	for previous := "format"; len(records) < maxRecords; {
		name, r, err := s.next(ctx)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("it is damaged: it ends too soon, in the record after %q; it may have been copied in part", previous)
		case err != nil:
			return nil, fmt.Errorf("it is damaged in the record after %q: %w", previous, err)
		case name != last:
			records[name], previous = r, name
		case s.offset() < size:
			return nil, fmt.Errorf("it is damaged: %d bytes follow its end", size-s.offset())
		default:
			return records, nil
		}
	}
	return nil, fmt.Errorf("it has more than the limit of %d records", maxRecords)
}

type scanner struct {
	in     *io.SectionReader
	sum    hash.Hash32
	buffer []byte
}

func (s *scanner) offset() int64 {
	offset, _ := s.in.Seek(0, io.SeekCurrent)
	return offset
}

func (s *scanner) next(ctx context.Context) (string, record, error) {
	var r record
	summed := io.TeeReader(s.in, s.sum)
	if err := binary.Read(summed, binary.LittleEndian, &r.head); err != nil {
		return "", r, err
	}
	if r.width() < 1 || r.width() > 8 || r.NameLen > maxName {
		return "", r, errors.New("it has no valid type and name")
	}
	name := make([]byte, r.NameLen)
	if _, err := io.ReadFull(summed, name); err != nil {
		return "", r, err
	}
	if r.offset = s.offset(); r.Count > uint64(s.in.Size()-r.offset)/r.width() {
		return "", r, io.ErrUnexpectedEOF
	}
	for left := r.Count * r.width(); left > 0 && ctx.Err() == nil; {
		n, err := io.ReadFull(summed, s.buffer[:min(left, uint64(len(s.buffer)))])
		if left -= uint64(n); err != nil {
			return "", r, err
		}
	}
	var sum uint32
	if err := binary.Read(s.in, binary.LittleEndian, &sum); err != nil {
		return "", r, err
	}
	if sum != s.sum.Sum32() {
		return "", r, fmt.Errorf("%.40q does not match its checksum", name)
	}
	return string(name), r, nil
}
