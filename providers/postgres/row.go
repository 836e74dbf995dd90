package postgres

import (
	"encoding/binary"
	"iter"
)

// row is one row of a result, as text but for the arrays that its query lists. It is valid only until the next row. NULL is empty.
type row [][]byte

func (r row) text(i int) string { return string(r[i]) }
func (r row) flag(i int) bool   { return len(r[i]) > 0 && r[i][0] == 't' }

func (r row) number(i int) uint32 {
	var n uint32
	for _, digit := range r[i] {
		n = n*10 + uint32(digit-'0')
	}
	return n
}

// An array of one dimension comes as five numbers of four bytes, the fourth of which is its
// length. Each element follows, after its size.
const arrayLengthAt, arrayElementsAt = 12, 20

// length gives the number of elements in an array.
func (r row) length(i int) int {
	if len(r[i]) < arrayElementsAt {
		return 0
	}
	return int(binary.BigEndian.Uint32(r[i][arrayLengthAt:]))
}

// oids gives the elements of an array of OIDs, with their places.
func (r row) oids(i int) iter.Seq2[int, uint32] {
	return func(yield func(int, uint32) bool) {
		for n := range r.length(i) {
			if !yield(n, binary.BigEndian.Uint32(r[i][arrayElementsAt+8*n+4:])) {
				return
			}
		}
	}
}

// names gives the elements of an array of names, none of which may be NULL.
func (r row) names(i int) []string {
	names, all, at := make([]string, r.length(i)), string(r[i]), arrayElementsAt
	for n := range names {
		end := at + 4 + int(binary.BigEndian.Uint32(r[i][at:]))
		names[n], at = all[at+4:end], end
	}
	return names
}
