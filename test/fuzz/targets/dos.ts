import { INCLUDES, TEST_ROMS } from "../../../src/commodore/1541/test-roms.js";
import { parseDirectory } from "../../../src/commodore/serial/directory.js";
import { assemble } from "../../../src/mos6502/assembler.js";
import { decodeSource } from "../../../src/mos6502/source-text.js";
import { connect, diskOf } from "../../support/dos.js";

const BLOCKS = `.macro put p, q
.local l
l: .ifnblank q
.word p, l
.else
.byte <(p), "text", 'c'
.endif
.endmacro
.proc main
.repeat 3, n
put {n * later / 2 .mod 5}, 1
.endrepeat
: lda (main::here),y
here = 2
bne :-
.align 8, 1
.endproc
.assert later > 1, error, "small"
later = end - main
end:`;

export const targets = [
  {
    name: "assembly source",
    samples: () => [Buffer.from(BLOCKS), Buffer.from(`\ufeff${BLOCKS}`, "utf16le"), Buffer.from(TEST_ROMS[2].source)],
    run: (bytes) => assemble(decodeSource(bytes), { include: (name) => INCLUDES[name] }),
  },
  {
    name: "1541 listing",
    samples() {
      const { host } = connect(diskOf());
      host.save("FILE", Uint8Array.of(1, 2, 3));
      return [host.load("$").bytes];
    },
    run: parseDirectory,
  },
];

export const states = [];
