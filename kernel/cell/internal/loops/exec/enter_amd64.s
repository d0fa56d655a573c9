#include "textflag.h"
#include "funcdata.h"

// The code finds its frame in BP, the goroutine in R14, and the end of the slots above its return address.
// It may use all other registers. The check for stack in this function's prologue is where the goroutine yields.

// func enter(stack *Slot, base, slots int, resume uintptr) (next uintptr, frame int)
TEXT ·enter(SB), 0, $32-48
	NO_LOCAL_POINTERS
	MOVQ BP, 8(SP)
	MOVQ stack+0(FP), CX
	MOVQ slots+16(FP), AX
	SHLQ $4, AX
	ADDQ CX, AX
	MOVQ AX, 0(SP)
	MOVQ resume+24(FP), AX
	MOVQ base+8(FP), DX
	SHLQ $4, DX
	MOVQ (TLS), R14
	LEAQ (CX)(DX*1), BP
	CALL AX
	MOVQ BP, DX
	MOVQ 8(SP), BP
	SUBQ stack+0(FP), DX
	SHRQ $4, DX
	MOVQ AX, next+32(FP)
	MOVQ DX, frame+40(FP)
	RET
