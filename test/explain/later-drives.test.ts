import { expect, test } from "vitest";
import { explain } from "../../src/explain/index.js";
import { storyOf } from "../../src/explain/story.js";
import { openDisk } from "../../src/index.js";
import { powerOnSession } from "../../src/inspect/session.js";
import { assemble } from "../../src/mos6502/assembler.js";
import { computerWith } from "../../src/systems/choose.js";
import { CHECK_1571, CHECK_1581, d71Block, d81Block, randomD71, randomD81 } from "../support/later-disks.js";

const CASES = [
  {
    machine: "1571",
    source: CHECK_1571,
    disk: openDisk(randomD71({ [d71Block(53, 5)]: 2 }), { name: "a.d71" }),
    place: { track: 18, head: 1, dosTrack: 53, keptBy: ["D71", "G71"] },
  },
  {
    machine: "1581",
    source: CHECK_1581,
    disk: openDisk(randomD81({ [d81Block(4, 6)]: 5, [d81Block(4, 7)]: 5 }), { name: "a.d81" }),
    place: { track: 3, head: 1, dosTrack: 4, keptBy: ["D81", "HFE"] },
  },
];

test.each(CASES)(
  "a $machine's check under head 1 is found, at its time (slow)",
  async ({ machine, source, disk, place }) => {
    const { programs } = await computerWith(machine).load();
    const program = assemble(source, { origin: 0x300, include: (name) => programs.includes[name] });
    const at = (label) => program.symbols.get(label);
    const explanation = await explain(disk, { program, seconds: programs.bootCycles / 1e6 + 1.5 });
    expect(explanation).toMatchObject({
      machine,
      checks: [{ cpu: "drive", pc: at("decide"), kind: "bad-sector", ...place, read: { pc: at("reader") } }],
    });
    expect(storyOf(explanation).checks[0].title).toContain(`head 1, the DOS's track ${place.dosTrack}`);

    const session = await powerOnSession(disk, {});
    session.start(program);
    session.breakOn({ kind: "pc", address: at("decide") });
    const [{ cycle, seconds }] = explanation.checks;
    expect(session.fastForward(1e7).cycle).toBe(cycle);
    expect(session.place.seconds).toBeCloseTo(seconds, 6);
  },
);
