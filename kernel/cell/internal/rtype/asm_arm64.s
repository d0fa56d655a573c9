#include "textflag.h"
#include "rows.h"

// func getg() unsafe.Pointer
TEXT ·getg(SB), NOSPLIT, $0-8
	MOVD g, R0
	MOVD R0, ret+0(FP)
	RET

// func firstStub() unsafe.Pointer
TEXT ·firstStub(SB), NOSPLIT, $0-8
	MOVD $·stubs(SB), R0
	MOVD R0, ret+0(FP)
	RET

// Stubs are entered with the arguments in registers. R26 carries a closure; R16 is scratch.
#define STUB(i) PCALIGN $16; MOVD $(i), R26; JMP dispatch

TEXT ·stubs(SB), NOSPLIT|NOFRAME, $0-0
	ROWS

dispatch:
	MOVD $·targets(SB), R16
	MOVD (R16)(R26<<3), R26
	MOVD (R26), R16
	JMP  (R16)

// func forwarder() uintptr
TEXT ·forwarder(SB), NOSPLIT, $0-8
	MOVD $·forward(SB), R0
	MOVD R0, ret+0(FP)
	RET

TEXT ·forward(SB), NOSPLIT|NOFRAME, $0-0
	MOVD 8(R26), R26
	MOVD (R26), R16
	JMP  (R16)
