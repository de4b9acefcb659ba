import { hex } from "../../base/bytes.js";
import { crc32 } from "../../base/crc32.js";
import { BitslipError } from "../../base/error.js";
import { Disk, type DiskOptions, MAX_TRACK } from "../../disk/disk.js";
import type { CellTrack } from "../../disk/track.js";
import { AreaReader, Encoder } from "./area.js";
import { badTrack } from "./blocks.js";
import { Density } from "./density.js";
import { type Area, IMGE, INFO, readRecords } from "./records.js";
import { render } from "./render.js";

export const FLOPPY_DISK = 1;
export const PLATFORMS = [
  "",
  "Amiga",
  "Atari ST",
  "PC",
  "Amstrad CPC",
  "Spectrum",
  "Sam Coupé",
  "Archimedes",
  "C64",
  "Atari 8-bit",
];
/** What disk-analyse writes for a release number, to show that the file is no release. */
const NO_RELEASE = 0x843265bb;

export function readIpf(bytes: Uint8Array): Disk {
  const { info, images, areas, preamble } = readRecords(bytes);
  const encoder = info[INFO.encoder];
  if ((encoder !== Encoder.caps && encoder !== Encoder.sps) || info[INFO.encoderRevision] !== 1) {
    const made = `encoder ${encoder}, revision ${info[INFO.encoderRevision]}`;
    throw new BitslipError("unsupported", `IPF: the INFO record names ${made}; expected 1 or 2, revision 1`);
  }
  const formatted = images.filter((image) => image[IMGE.density] !== Density.unformatted && image[IMGE.blockCount] > 0);
  const disk = new Disk({ medium: "mfm", ...driveFor(formatted.map((image) => image[IMGE.trackCells])) });
  disk.kept = preamble;
  describe(disk, info);

  const loaded = new Set<string>();
  const strays: string[] = [];
  for (const image of formatted) {
    const [cylinder, head] = [image[IMGE.cylinder], image[IMGE.head]];
    const place = `cylinder ${cylinder}, head ${head}`;
    if (cylinder > MAX_TRACK || head > 1 || loaded.has(place)) {
      strays.push(place);
      continue;
    }
    const area = areas.get(image[IMGE.key]);
    areas.delete(image[IMGE.key]);
    loaded.add(place);
    disk.load(cylinder, head, () => decodeTrack(`IPF, ${place}`, image, area, encoder));
  }
  if (strays.length > 0) {
    const more = strays.length > 1 ? ` and ${strays.length - 1} more` : "";
    disk.warnings.push(`IPF: left out the IMGE record for ${strays[0]}${more}: a repeat, or a place that no drive has`);
  }
  return disk;
}

/** IPF names no drive. Tracks of about 166,667 cells are high density at 360 rpm, and of 200,000 at 300. */
export function driveFor(cellCounts: readonly number[]): Required<Pick<DiskOptions, "highDensity" | "rpm">> {
  const usual = [...cellCounts].sort((a, b) => a - b)[cellCounts.length >> 1] ?? 0;
  return { highDensity: usual > 150_000, rpm: usual > 150_000 && usual < 183_000 ? 360 : 300 };
}

function decodeTrack(
  name: string,
  image: readonly number[],
  area: Area | undefined,
  encoder: number,
): CellTrack | undefined {
  const density = image[IMGE.density];
  if (density < 1 || density > Density.brierleyKeyed)
    throw badTrack(name, `its density is ${density}; expected 1 to 9`);
  if (image[IMGE.signal] !== 1) throw badTrack(name, `its signal type is ${image[IMGE.signal]}; expected 1`);
  if (image[IMGE.process] !== 0) throw badTrack(name, `its process is ${image[IMGE.process]}; expected 0`);
  if (!area) throw badTrack(name, `it has no DATA record of its own, with key ${image[IMGE.key]}`);
  const crc = area.crc === 0 ? 0 : crc32(area.bytes);
  if (crc !== area.crc) {
    throw badTrack(
      name,
      `its data has a bad CRC: the DATA record holds ${hex(area.crc, 8)}, but the bytes give ${hex(crc, 8)}`,
    );
  }
  const described = new AreaReader(area.bytes, name).read(image[IMGE.blockCount], encoder);
  return render({ ...described, density, startCell: image[IMGE.startCell] });
}

function describe({ metadata }: Disk, info: readonly number[]): void {
  const platforms = info.slice(INFO.platforms, INFO.platforms + 4).filter((platform) => platform !== 0);
  const release = info[INFO.release];
  const date = /^(\d{4})(\d\d)(\d\d)$/.exec(String(info[INFO.date]));
  if (platforms.length > 0) metadata.set("platform", platforms.map((id) => PLATFORMS[id] ?? id).join(", "));
  if (release !== 0 && release !== NO_RELEASE)
    metadata.set("release", `${release}, revision ${info[INFO.releaseRevision]}`);
  if (info[INFO.diskNumber] !== 0) metadata.set("disk", String(info[INFO.diskNumber]));
  if (date) metadata.set("created", date.slice(1).join("-"));
  metadata.set("encoder", info[INFO.encoder] === Encoder.caps ? "CAPS" : "SPS");
}
