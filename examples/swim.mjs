// A SWIM in ISM mode: read an ID field through its registers, and then write a sector with the host driver.
import { openDisk, saveDisk } from "bitslip";
import { SonyDrive, SonyHost, Swim } from "bitslip/apple";

const drive = new SonyDrive({ model: "superdrive" });
drive.insert(openDisk(new Uint8Array(1_474_560)));
const swim = new Swim({ hostHz: 15_667_200, drives: [drive] });

// The host driver switches the chip to ISM mode, loads its parameters, and leaves the head on this track.
const host = new SonyHost(swim);
host.readTrack(40, 1);

function read(register) {
  host.cycle += 17;
  return swim.read(host.cycle, register);
}

function nextByte() {
  let handshake = read(15);
  while (!(handshake & 0x80)) handshake = read(15);
  return { byte: read(9), crcIsZero: !(handshake & 0x02) };
}

let field = [];
while (field[3]?.byte !== 0xfe) {
  swim.write(host.cycle, 6, 0x18); // stop
  swim.write(host.cycle, 7, 0x01); // empty the FIFO
  swim.write(host.cycle, 6, 0x01);
  swim.write(host.cycle, 7, 0x08); // action: find the next mark
  field = Array.from({ length: 10 }, nextByte);
}
const [cylinder, head, sector] = field.slice(4).map(({ byte }) => byte);
console.log(`cylinder ${cylinder}, head ${head}, sector ${sector}: CRC ${field[9].crcIsZero ? "good" : "bad"}`);

const data = new Uint8Array(512);
new TextEncoder().encodeInto("bitslip", data);
host.writeSector(0, 0, 1, data);
const image = saveDisk(drive.eject(), "img");
console.log(`wrote and read back "${new TextDecoder().decode(image.subarray(0, 7))}"`);
