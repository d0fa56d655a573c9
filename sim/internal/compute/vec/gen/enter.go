package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// enter jumps to code from package native, with the registers that it expects. The code returns
// to enter's caller.
func enter() {
	begin("enter", "func(code *byte, arrays *[]float64, offset int, rows, constants, literals, spills *float64)")
	var inputs []operand.Op
	for i, r := range []reg.Register{reg.RAX, reg.RDI, reg.RDX, reg.R8, reg.RSI, reg.R9, reg.RBX} {
		inputs = append(inputs, b.Load(b.ParamIndex(i), r))
	}
	b.Instruction(&ir.Instruction{Opcode: "JMP", Operands: inputs[:1], Inputs: inputs, IsTerminal: true})
}
