// Draws a disk: node examples/picture.mjs [IMAGE] [OUT.png]
import { readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createCanvas } from "@napi-rs/canvas";
import { openDisk } from "bitslip";
import { diskPictureSize, drawDisk } from "bitslip/draw";
import { analyze } from "bitslip/inspect";

const [name = "blank.d64", output = join(tmpdir(), "bitslip-picture.png")] = process.argv.slice(2);
const disk = openDisk(process.argv[2] ? readFileSync(name) : new Uint8Array(174_848), { name });

const { width, height } = diskPictureSize(disk);
const canvas = createCanvas(width, height);
drawDisk(canvas.getContext("2d"), disk, { title: name, findings: analyze(disk) });
writeFileSync(output, canvas.toBuffer("image/png"));
console.log(`Wrote ${output}`);
