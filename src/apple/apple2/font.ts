/** Our own font for ASCII's last 96 characters. A glyph is eight rows of five dots, each row a digit in base 32. */
const GLYPHS = `
00000000 44444040 aaa00000 aavavaa0 4fkv5u40 pp248jj0 ckk8lit0 44800000 34888430 o42224o0 04lel400 044v4400
00000c48 000v0000 00000cc0 11248gg0 fhjlphu0 4s4444v0 u11eggv0 u11711u0 ggiiv220 vggu11u0 7ggvhhu0 v1124440
fhhehhu0 fhhv11s0 00400400 00400448 036o6300 00v0v000 0oc3co00 u1164040 fhnlngf0 fhhvhhh0 uiivhhu0 fgggggv0
uhhhhhu0 fggsggv0 fggsggg0 fggjhhu0 hhhvhhh0 e44444e0 7111hhu0 hhisihh0 ggggggv0 hrlhhhh0 hppljjh0 fhhhhhu0
fhhuggg0 fhhhlit0 fhhuihh0 fggv11u0 v4444440 hhhhhhu0 hhhaa440 hhhhlrh0 hha4ahh0 hhhv4440 v1248gv0 e88888e0
gg842110 e22222e0 4ah00000 0000000v 84200000 00u1fhv0 ggvhhhu0 00fgggv0 11fhhhv0 00fhvgv0 78u88880 00fhhv1u
gguhhhh0 40c444e0 2062222s gghisih0 c4444430 00ullll0 00uhhhh0 00fhhhu0 00vhhugg 00fhhv11 00noggg0 00fgv1u0
88u88870 00hhhhf0 00hhaa40 00hlllf0 00ha4ah0 00hhhf1u 00v248v0 644o4460 44444440 c44344c0 008l2000 lalalal0`;

/** The leftmost dot is bit 4. */
export function glyphRow(ascii: number, row: number): number {
  return Number.parseInt(GLYPHS[(ascii - 0x20) * 9 + 1 + row], 32);
}
