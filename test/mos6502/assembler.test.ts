import { describe, expect, test } from "vitest";
import { assemble } from "../../src/mos6502/assembler.js";
import { disassemble } from "../../src/mos6502/disassembler.js";
import { OPCODES } from "../../src/mos6502/opcodes.js";
import { decodeSource } from "../../src/mos6502/source-text.js";

const hex = (source, options?) => Buffer.from(assemble(source, options).bytes).toString("hex");

describe("the assembler", () => {
  test.each([
    ["lda #1\nlda 2\nlda 2,x\nlda $1234\nlda $1234,x\nlda 2,y", "a901a502b502ad3412bd3412b90200"],
    ["lda (2,x)\nlda (2),y\njmp ($1234)\nldx 2,y\nasl\nasl a\nlda (1+2)*3", "a102b1026c3412b6020a0aa509"],
    ["\tLDA (2),Y\r\n\tSTA A:2\r\n\t.BYTE $Ab", "b1028d0200ab"],
    ["lax 2\nslo (2),y\nnop\nnop #1\nsbc #1\njam", "a7021302ea8001e90102"],
    ["lda later\nlda <later\nstx later,y\nlater = 5", "ad0500a5059605"],
    [".org $300\n: dex\nbne :-\nbeq :++\n: nop\n: jmp *", "cad0fdf001ea4c0603"],
    ["one: bne @x\n@x: nop\ntwo: bne @x\nnop\n@x:", "d000ead001ea"],
    [".byte 1+2*3, 1|2&4, 1<<4+1, 7/2, 7 .mod 4, <-1, >$1234+1, 2>1&&1<>1, !0, %101, 'A'", "0701110303ff1300010541"],
    ['.byte "a;b", \';\' ; c\n.word $1234, end\n.asciiz "x"\nend:', "613b623b34120a007800"],
    ["* = $10\nnop\n.res 2, 7\n.align 4\n.org $16\nrts", "ea070700000060"],
    [".repeat 2, i\n.repeat 2, j\n.byte i*16+j\n.endrep\n.endrepeat", "00011011"],
    [".if 0\n.if 1\nbrk\n.else\nbrk\n.endif\n.elseif 1\nnop\n.else\nbrk\n.endif\n.ifndef q\nrts\n.endif", "ea60"],
    [".macro m p, q\n.local l\nl: lda p\n.ifnblank q\nbne l\n.endif\n.endmacro\nm {2,x}\nm #1, 1", "b502a901d0fc"],
    // The bytes of these four are those of ca65 2.18.
    [".macro m\n.local @l\n@l: dex\nbne @l\n.endmacro\nstart: m\nm", "cad0fdcad0fd"],
    [".macro m\n.local @l, l\nbeq @l\n@l: dex\nl: bne l\n.endmacro\nstart: m\nm", "f000cad0fef000cad0fe"],
    [".macro m\n.local @l\nbeq @l\n@l: dex\n.endmacro\nstart: nop\n@l: m\nbne @l", "eaf000cad0fb"],
    [".macro m p\n.local l\nl: dex\np: bne l\n.endmacro\nm one\nm two", "cad0fdcad0fd"],
    [".proc p\nl: jmp l\n.endproc\n.proc q\njmp l\nl: jmp p::l\n.endproc", "4c00004c06004c0000"],
    ["first = second + 1\nsecond = end\n.byte first\nend:\n.end\nrubbish", "02"],
  ])("assembles %j", (source, bytes) => expect(hex(source)).toBe(bytes));

  test("gives the origin, the symbols and each instruction's line", () => {
    const program = assemble('start: nop\n.include "b.s"', {
      name: "a.s",
      origin: 0x300,
      include: () => "\nk = 3\nrts",
    });
    expect(program.origin).toBe(0x300);
    expect(Object.fromEntries(program.symbols)).toEqual({ start: 0x300, k: 3 });
    expect(program.lines.get(0x301)).toEqual({ file: "b.s", line: 3 });
  });

  test.each([
    ["nop\nlda nowhere", "line 2: 'nowhere' is not defined"],
    ["l: nop\nl: nop", "line 2: 'l' is already defined"],
    ["lda #256", "256 does not fit in a byte"],
    ["bne *+200", "cannot reach 198 bytes"],
    ["stx $1234,x", "no such addressing mode"],
    ["lda", "needs an address"],
    ["mov 1", "'mov' is not an instruction"],
    ["nop\nlda 1 2", "line 2: expected the end of the line, found '2'"],
    [".byte 1/0", "division by zero"],
    [".org $FFFF\nlda #1", "runs past $FFFF"],
    [".org 9\nnop\n.org 3", "goes back"],
    [".if 1\nnop", ".if has no .endif"],
    ['.assert end = 0, error, "too long"\nnop\nend:', "line 1: too long"],
    ['.include "missing.s"', "cannot include 'missing.s'"],
    ["p = q\nq = p", "depends on itself"],
    [".macro m\nm\n.endmacro\nm", "nested too deeply"],
    [`lda #${"(".repeat(100_000)}`, "nested too deeply"],
    [".repeat $7FFFFFFF\n.endrepeat", "expands to over"],
    [".macro m p\nm p p p p p p p p\n.endmacro\nm 1", "expands to over"],
  ])("refuses bad source %# (slow)", (source, message) => {
    expect(() => assemble(source, { name: "a.s" })).toThrow(
      expect.objectContaining({ code: "bad-source", message: expect.stringContaining(message) }),
    );
  });
});

test("every opcode disassembles to text that assembles to the same instruction (slow)", () => {
  for (const [opcode, { mnemonic, mode, documented }] of OPCODES.entries()) {
    for (const high of [0, 0x12]) {
      const memory = [opcode, 0xf0, high];
      const { text, length } = disassemble((address) => memory[address - 0x300], 0x300);
      const [again, ...operand] = assemble(text, { origin: 0x300 }).bytes;
      expect(OPCODES[again]).toMatchObject({ mnemonic, mode });
      expect(operand).toEqual(memory.slice(1, length));
      if (documented) expect(again).toBe(opcode);
    }
  }
  expect(disassemble((address) => [0xb1, 0x30][address], 0)).toEqual({ address: 0, length: 2, text: "lda ($30),y" });
});

test("source is read from UTF-8, UTF-16 and Latin-1, with any line ending", () => {
  const text = "nop ; é\r\nrts\r";
  const wide = (mark) => Buffer.from(mark + text, "utf16le");
  const files = [Buffer.from(text), Buffer.from(`\ufeff${text}`), Buffer.from(text, "latin1")];
  for (const file of [...files, wide(""), wide("\ufeff"), wide("").swap16(), wide("\ufeff").swap16()]) {
    expect(decodeSource(file)).toBe("nop ; é\nrts\n");
  }
});
