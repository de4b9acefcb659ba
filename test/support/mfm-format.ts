import { type Rig, repeat, TRACK_BYTES } from "./wd177x.js";

/** Write Track in MFM, with no index mark, and sectors of E5 that count from 1. */
export function formatTrack(rig: Rig, { cylinder, side, sectors, sizeCode, gap3 }) {
  const mark = (byte: number) => [...repeat(0, 12), ...repeat(0xf5, 3), byte];
  const fields = Array.from({ length: sectors }, (_, i) => [
    ...[...mark(0xfe), cylinder, side, i + 1, sizeCode, 0xf7, ...repeat(0x4e, 22)],
    ...[...mark(0xfb), ...repeat(0xe5, 128 << sizeCode), 0xf7, ...repeat(0x4e, gap3)],
  ]);
  rig.run(0xf0, { send: [...repeat(0x4e, 32), ...fields.flat(), ...repeat(0x4e, TRACK_BYTES.mfm)] });
}
