package x86

import (
	"encoding/hex"
	"testing"
)

// The bytes are those of the GNU assembler, with {rex} where the encoder adds an empty prefix.
func TestEncodings(t *testing.T) {
	addsd, addpd := Opcode{Table: 1, Code: 0x58, Prefix: PrefixF2}, Opcode{Table: 1, Code: 0x58, Prefix: Prefix66, Wide: true}
	for _, c := range []struct {
		text, want string
		encode     func(*Encoder)
	}{
		{"mov rbx, r9", "498bd9", func(e *Encoder) { e.General(true, BX, Register(R9), 0x8b) }},
		{"mov rax, [rsp+8]", "488b442408", func(e *Encoder) { e.General(true, AX, Memory(SP, 8), 0x8b) }},
		{"mov rax, [r13]", "498b4500", func(e *Encoder) { e.General(true, AX, Memory(R13, 0), 0x8b) }},
		{"mov r8, [r12+r10*8+256]", "4f8b84d400010000", func(e *Encoder) { e.General(true, R8, Indexed(R12, R10, 3, 256), 0x8b) }},
		{"mov [0x1000], sil", "4088342500100000", func(e *Encoder) { e.General(false, SI, Absolute(0x1000), 0x88) }},
		{"vaddsd xmm9, xmm2, xmm3", "c56b58cb", func(e *Encoder) { e.VEX(addsd, false, 9, 2, Register(3)) }},
		{"vaddsd xmm1, xmm2, [r8+r9]", "c4816b580c08", func(e *Encoder) { e.VEX(addsd, false, 1, 2, Indexed(R8, R9, 0, 0)) }},
		{"vaddpd zmm17, zmm2, zmm27", "6281ed4858cb", func(e *Encoder) { e.EVEX(addpd, 17, 2, Register(27), false) }},
	} {
		var e Encoder
		c.encode(&e)
		if got := hex.EncodeToString(e.Code); got != c.want {
			t.Errorf("%s is %s, not %s", c.text, got, c.want)
		}
	}
}
