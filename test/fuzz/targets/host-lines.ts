import { gzipSync } from "node:zlib";
import { Disk2 } from "../../../src/apple/index.js";
import { Disk } from "../../../src/disk/disk.js";
import { encodeState } from "../../../src/index.js";
import { parseGreeting } from "../../../src/inspect/recording/host-line.js";
import { LineReader } from "../../../src/inspect/recording/line-reader.js";
import { sourceOf } from "../../../src/inspect/recording/pieces.js";
import { openRecording } from "../../../src/inspect/recording/recording.js";
import { Replay } from "../../../src/inspect/recording/replay.js";
import { bridgeOf } from "../../support/bridge.js";

const SESSIONS = [
  "H c64 985248\n# seed 7\n# rom ours\nW 0 0 7 @60742\nR 10 0\nX 20\nW 9000 0 1\nR 9100 0\n# replies 00000000\nE 9300\n",
  "H apple2 1021800\n# via iwm\nR 7 9\nR 14 13\nW 21 15 255\nR 28 12 @2049\nR 900 14\nE 2000\n",
  "H mac128k 7833600\nS 5 1\nP 8 1 2 3\nR 70 9\nR 90 13\nW 120 15 31\nE 2000\n",
  "H apple2gs 7159090\nD 5 192\nR 70 9\nR 9000 12\n",
  "H amiga 7093790\nM 0 1\nT 9 1\nS 20 1\nC 30 2000\nG 40 16 17545\nR 9000 1\nY 9001\nO 9100 43690 16\nQ 9900\nE 9999\n",
  "H cpc 4000000\nW 0 2 1\nR 9 0\nW 20 1 74\nW 40 1 0\nR 900 1\nT 950\nM 960 0 2\nR 990 4\nX 999\nE 2000\n",
  'H pc 4772727\n# board {"units":[-1,0],"drives":[{"rpm":360,"heads":1}],"loaded":0,"cellNs":1000}\nC 0 1666 5\nW 9 3 1\nR 20 3\nE 99\n',
  "H atarist 8000000\nD 0 0\nS 1 1\nF 2 1\nW 9 3 5\nW 20 0 24\nR 9000 0\nW 9100 0 208\nD 9200\nE 9999\n",
  "H c64 985248\nevents 0\nL 5 0\nL 9 0\nN 40 0\nW 50 0 1\nL 60 0 @7\nstatus 99 0\nsave 100 0\neject 200 0\nevents 900\nE 999\n",
  "H macplus 7833600\nW 1 13 0\nW 2 15 31\nR 3 14\nR 4 9\nL 70 12\nL 90 12\nN 99 12\nL 2100 12\nL 2200 13\nL 2201 13\nE 9000\n",
  "H bbc 2000000\nW 9 0 8\nL 20 0\nL 21 0\nL 900 4\nL 901 4\nL 2000 3\nprotect 2001 0 1\nstore-data 2002 0 1 ssd\nE 9999\n",
  `H apple2e 1020484\ndata ${encodeState(new Disk2().save(), "base64")}\nrestore\nL 9 12\nL 10 12\ndata AAAA\ninsert-data 20 1 a.woz\n`,
].map((text) => Buffer.from(text));

// A host may ask for years, and they take their time; the parser and the devices' verbs are what is tried here.
const LONGEST_SECONDS = 0.1;

export const targets = [
  {
    name: "bridge lines",
    samples: () => SESSIONS,
    async run(bytes) {
      const reader = new LineReader();
      reader.goTo(bytes);
      reader.next();
      const { machine, hostHz } = parseGreeting(reader.text);
      const { session } = await bridgeOf({ machine, hostHz }, true);
      const isFar = () => Number(/\d+/.exec(reader.text)) > LONGEST_SECONDS * hostHz;
      // A mutated path could name any of this machine's files.
      while (!session.ended && reader.next() && !isFar())
        if (!/^(insert|store)\s/.test(reader.text)) await session.take(reader);
    },
  },
  {
    name: "recording",
    samples: () => [...SESSIONS, ...SESSIONS.slice(0, 2).map((bytes) => gzipSync(bytes))],
    async run(bytes) {
      const failures = [];
      for (const medium of ["commodore", "apple-5.25", "apple-3.5", "mfm"]) {
        const disk = new Disk({ medium });
        const recording = await openRecording(sourceOf(bytes), disk).catch((error) => void failures.push(error));
        if (!recording) continue;
        const replay = new Replay(recording, recording.portFor({ disk }), undefined);
        const start = replay.save();
        const endCycle = Math.min(replay.endCycle, LONGEST_SECONDS * 1e6);
        replay.runTo(endCycle);
        replay.restore(start);
        return replay.runTo(endCycle);
      }
      throw failures.find(({ code }) => !code) ?? failures[0];
    },
  },
];
