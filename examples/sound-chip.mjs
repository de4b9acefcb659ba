// The TMS9919 in a TI-99/4A emulator: the CPU writes to it and waits for READY, and each frame collects its sound.
import { Tms9919 } from "bitslip/sound";

const CPU_HZ = 3_000_000;
const chip = new Tms9919({ hostHz: CPU_HZ, sampleRate: 48_000 });

// Mute voices 1 to 3; then give voice 0 a period of 254 and full volume.
let cycle = 0;
for (const byte of [0xbf, 0xdf, 0xff, 0x8e, 0x0f, 0x90]) cycle = chip.write(cycle, byte);

const samples = new Float32Array(10 * 48_000);
let count = 0;
for (let frame = 1; frame <= 600; frame++) {
  chip.runTo((frame * CPU_HZ) / 60);
  count += chip.render(samples, count);
}

const waves = samples.filter((sample, i) => sample < -0.05 && samples[i - 1] >= -0.05).length;
console.log(`Six writes held the CPU for ${cycle} cycles. ${count} samples hold a tone of ${waves / 10} Hz.`);
