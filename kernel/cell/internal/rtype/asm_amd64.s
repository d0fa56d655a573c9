#include "textflag.h"
#include "rows.h"

// func getg() unsafe.Pointer
TEXT ·getg(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET

// func firstStub() unsafe.Pointer
TEXT ·firstStub(SB), NOSPLIT, $0-8
	LEAQ ·stubs(SB), AX
	MOVQ AX, ret+0(FP)
	RET

// Stubs are entered with the arguments in registers. DX carries a closure; R12 is scratch.
#define STUB(i) PCALIGN $16; MOVL $(i), DX; JMP dispatch

TEXT ·stubs(SB), NOSPLIT|NOFRAME, $0-0
	ROWS

dispatch:
	LEAQ ·targets(SB), R12
	MOVQ (R12)(DX*8), DX
	MOVQ (DX), R12
	JMP  R12

// func forwarder() uintptr
TEXT ·forwarder(SB), NOSPLIT, $0-8
	LEAQ ·forward(SB), AX
	MOVQ AX, ret+0(FP)
	RET

TEXT ·forward(SB), NOSPLIT|NOFRAME, $0-0
	MOVQ 8(DX), DX
	MOVQ (DX), R12
	JMP  R12
