/** The NMOS 6502's 256 opcodes, shared by the CPU, the assembler and the disassembler. */

/** Implied, accumulator, immediate, zero page, absolute, (indirect), (zp,X), (zp),Y and relative. */
export type Mode = "imp" | "acc" | "imm" | "zp" | "zpx" | "zpy" | "abs" | "abx" | "aby" | "ind" | "izx" | "izy" | "rel";

export interface Opcode {
  /** Lower case. Undocumented ones have ca65's names. */
  readonly mnemonic: string;
  readonly mode: Mode;
  readonly documented: boolean;
}

// A row for each high nibble. A star marks an undocumented opcode.
const MATRIX = `
brk      ora.izx  *jam     *slo.izx *nop.zp  ora.zp   asl.zp   *slo.zp  php  ora.imm  asl.acc *anc.imm *nop.abs ora.abs  asl.abs  *slo.abs
bpl.rel  ora.izy  *jam     *slo.izy *nop.zpx ora.zpx  asl.zpx  *slo.zpx clc  ora.aby  *nop    *slo.aby *nop.abx ora.abx  asl.abx  *slo.abx
jsr.abs  and.izx  *jam     *rla.izx bit.zp   and.zp   rol.zp   *rla.zp  plp  and.imm  rol.acc *anc.imm bit.abs  and.abs  rol.abs  *rla.abs
bmi.rel  and.izy  *jam     *rla.izy *nop.zpx and.zpx  rol.zpx  *rla.zpx sec  and.aby  *nop    *rla.aby *nop.abx and.abx  rol.abx  *rla.abx
rti      eor.izx  *jam     *sre.izx *nop.zp  eor.zp   lsr.zp   *sre.zp  pha  eor.imm  lsr.acc *alr.imm jmp.abs  eor.abs  lsr.abs  *sre.abs
bvc.rel  eor.izy  *jam     *sre.izy *nop.zpx eor.zpx  lsr.zpx  *sre.zpx cli  eor.aby  *nop    *sre.aby *nop.abx eor.abx  lsr.abx  *sre.abx
rts      adc.izx  *jam     *rra.izx *nop.zp  adc.zp   ror.zp   *rra.zp  pla  adc.imm  ror.acc *arr.imm jmp.ind  adc.abs  ror.abs  *rra.abs
bvs.rel  adc.izy  *jam     *rra.izy *nop.zpx adc.zpx  ror.zpx  *rra.zpx sei  adc.aby  *nop    *rra.aby *nop.abx adc.abx  ror.abx  *rra.abx
*nop.imm sta.izx  *nop.imm *sax.izx sty.zp   sta.zp   stx.zp   *sax.zp  dey  *nop.imm txa     *ane.imm sty.abs  sta.abs  stx.abs  *sax.abs
bcc.rel  sta.izy  *jam     *sha.izy sty.zpx  sta.zpx  stx.zpy  *sax.zpy tya  sta.aby  txs     *tas.aby *shy.abx sta.abx  *shx.aby *sha.aby
ldy.imm  lda.izx  ldx.imm  *lax.izx ldy.zp   lda.zp   ldx.zp   *lax.zp  tay  lda.imm  tax     *lax.imm ldy.abs  lda.abs  ldx.abs  *lax.abs
bcs.rel  lda.izy  *jam     *lax.izy ldy.zpx  lda.zpx  ldx.zpy  *lax.zpy clv  lda.aby  tsx     *las.aby ldy.abx  lda.abx  ldx.aby  *lax.aby
cpy.imm  cmp.izx  *nop.imm *dcp.izx cpy.zp   cmp.zp   dec.zp   *dcp.zp  iny  cmp.imm  dex     *axs.imm cpy.abs  cmp.abs  dec.abs  *dcp.abs
bne.rel  cmp.izy  *jam     *dcp.izy *nop.zpx cmp.zpx  dec.zpx  *dcp.zpx cld  cmp.aby  *nop    *dcp.aby *nop.abx cmp.abx  dec.abx  *dcp.abx
cpx.imm  sbc.izx  *nop.imm *isc.izx cpx.zp   sbc.zp   inc.zp   *isc.zp  inx  sbc.imm  nop     *sbc.imm cpx.abs  sbc.abs  inc.abs  *isc.abs
beq.rel  sbc.izy  *jam     *isc.izy *nop.zpx sbc.zpx  inc.zpx  *isc.zpx sed  sbc.aby  *nop    *isc.aby *nop.abx sbc.abx  inc.abx  *isc.abx`;

export const OPCODES: readonly Opcode[] = MATRIX.trim()
  .split(/\s+/)
  .map((entry) => {
    const [mnemonic, mode = "imp"] = entry.replace("*", "").split(".");
    return { mnemonic, mode: mode as Mode, documented: !entry.startsWith("*") };
  });

export const OPERAND_BYTES: Readonly<Record<Mode, number>> = {
  imp: 0,
  acc: 0,
  imm: 1,
  zp: 1,
  zpx: 1,
  zpy: 1,
  izx: 1,
  izy: 1,
  rel: 1,
  abs: 2,
  abx: 2,
  aby: 2,
  ind: 2,
};
