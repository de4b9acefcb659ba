/** IPF files put together word by word, with none of the writer's choices. */
import { concatBytes } from "../../src/base/bytes.js";
import { dataRecord, record, wordBytes } from "../../src/formats/ipf/records.js";

const fromHex = (text = "") => Uint8Array.from(Buffer.from(text.replaceAll(" ", ""), "hex"));

/** Each block is `{ data, gap, stream, gapStream, flags, gapValue, encoding }`, with its streams in hex. */
export function ipfArea(blocks) {
  const gapStreams = blocks.map(({ gapStream }) => fromHex(gapStream));
  const streams = blocks.map(({ stream = "00" }) => fromHex(stream));
  const offset = (parts) => 32 * blocks.length + concatBytes(parts).length;
  const descriptors = blocks.map(({ data = 0, gap = 0, encoding = 1, flags = 0, gapValue = 0 }, i) => {
    const offsets = [offset(gapStreams.slice(0, i)), offset([...gapStreams, ...streams.slice(0, i)])];
    return wordBytes([data, gap, offsets[0], 1, encoding, flags, gapValue, offsets[1]]);
  });
  return concatBytes([...descriptors, ...gapStreams, ...streams]);
}

/** A track, `{ blocks, start, density }`, for each cylinder of head 0. */
export function ipfFile(tracks, { encoder = 2, more = [] } = {}) {
  const info = [1, encoder, 1, 77, 2, 0, 0, tracks.length - 1, 0, 0, 19891231, 0, 1, 2, 0, 0, 3, 0, 0, 0, 0];
  const images = tracks.map(({ blocks, start = 0, density = 2 }, i) =>
    record("IMGE", [i, 0, density, 1, 0, 0, start, 0, 0, 0, blocks.length, 0, 0, i + 1, 0, 0, 0]),
  );
  const areas = tracks.map(({ blocks }, i) => dataRecord(i + 1, ipfArea(blocks)));
  return concatBytes([record("CAPS", []), record("INFO", info), ...images, ...areas, ...more]);
}
