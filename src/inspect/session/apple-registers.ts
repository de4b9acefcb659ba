/** Apple's controllers hide most of their registers from a CPU, so these come from a saved state, whose keys are fixed. */
import type { SavedState } from "../../base/state.js";
import { flags, type Register } from "./rig.js";

interface Disk2State {
  switches: number;
  circuit: number;
}

interface IwmState {
  latches: number;
  mode: number;
  reader: { data: number; shifter: { bits: number } };
  writer: { buffer: number };
  ism?: {
    mode: number;
    setup: number;
    phases: number;
    fifo: { count: number; first: number; crc: number; error: number };
  };
}

const ISM_ACTIVE = 0x40;

const byte = (name: string, value: number, names?: string): Register => ({
  name,
  value,
  bits: 8,
  ...(names && { note: flags(value, names) }),
});

const switches = (value: number): Register => byte("switches", value, "Q7 Q6 DRIVE2 MOTOR PH3 PH2 PH1 PH0");

export function appleRegisters(saved: SavedState): Register[] {
  if (saved.device === "disk2") {
    const { circuit, switches: value } = saved as SavedState & Disk2State;
    return [byte("data", circuit & 0xff), switches(value), { name: "sequencer", value: circuit >> 8, bits: 4 }];
  }
  const { latches, mode, reader, writer, ism } = saved as SavedState & IwmState;
  if (ism && ism.mode & ISM_ACTIVE) {
    const { count, first, crc, error } = ism.fifo;
    return [
      { ...byte("data", first & 0xff), note: `${count} waiting` },
      byte("mode", ism.mode, "ENABLE ISM HEAD WRITE ACTION DRIVE2 DRIVE1 CLEAR"),
      byte("setup", ism.setup, "TIMER BYPASS IBM CORRECTION HALF-CLOCK GCR - HEAD-PIN"),
      byte("phases", ism.phases, "LSTRB CA2 CA1 CA0"),
      byte("error", error, "UNRESOLVED LONG SHORT CORRECTION CPU-FAST MARK CPU-SLOW"),
      { name: "CRC", value: crc, bits: 16 },
    ];
  }
  return [
    byte("data", reader.data),
    byte("shifter", reader.shifter.bits),
    switches(latches),
    { ...byte("mode", mode, "8MHZ FAST NO-TIMER ASYNC LATCH"), bits: 5 },
    byte("write buffer", writer.buffer),
  ];
}
