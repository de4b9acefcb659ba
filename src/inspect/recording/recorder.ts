import { BitslipError } from "../../base/error.js";
import { testPointsOf } from "../../chips/test-points.js";
import type { Device } from "../../device/device.js";
import type { Controller } from "../../drive/controller.js";
import { extrasOfState, HOST_VERBS, type HostVerbs, type Line } from "../../systems/host-verbs.js";
import { diskNote, extrasNotes } from "./notes.js";
import { RecordingWriter } from "./writer.js";

export interface RecorderOptions {
  /** The bridge's name for your machine, such as "macplus". A replay builds that machine's drive, or for a µPD765 or a WD177x your own. */
  machine: string;
  /** Takes the recording, a piece at a time. */
  write(text: string): void;
  /** Gives your CPU's program counter, for each access. */
  pc?(): number;
}

const refusal = (message: string): BitslipError => new BitslipError("bad-argument", message);

/** Writes down what a host does to a device, as the lines that `bitslip trace --replay` and the workbench play back. */
export class Recorder<Recorded extends Device> {
  /** Use it in place of the device. */
  readonly device: Recorded;
  /** Why the recording has ended before `end` was called, if it has. The device goes on working. */
  endedBy: string | undefined = undefined;
  private writer: RecordingWriter | undefined;
  private readonly kind: HostVerbs;
  private readonly controller: Controller;
  private readonly pc: (() => number) | undefined;
  private tick = 0;

  /** The device must be at cycle 0, with its disk in. */
  constructor(device: Recorded, { machine, write, pc }: RecorderOptions) {
    const { controller } = testPointsOf(device);
    const saved = device.save({ media: false });
    const ofDevice = HOST_VERBS[saved.device] ?? [];
    const kinds = ofDevice.filter(({ model }) => !model || model === Reflect.get(device, "model"));
    const kind = kinds.find(({ machines }) => machines.includes(machine));
    const machines = kinds.flatMap((each) => each.machines).join(", ");
    if (!kind)
      throw refusal(machines ? `this device's machine is one of ${machines}` : "record a drive or a controller");
    if (typeof write !== "function") throw refusal("write is a function that takes the text");
    if (device.cycle + controller.hostClock.rebasedCycles > 0) throw refusal("a recording begins at cycle 0");
    if (controller.plugged.length === 0) throw refusal("this controller has no drive");

    const drive = controller.plugged.find(({ disk }) => disk) ?? controller.plugged[0];
    const notes = { via: kind.via, seed: String(drive.mechanism.spindle.seed >>> 0), disk: diskNote(drive.disk) };
    const board = kind.boardOf && { board: kind.boardOf(device as never) };
    this.writer = new RecordingWriter(
      { machine, hostHz: device.hostHz },
      { ...notes, ...board, ...extrasNotes(extrasOfState(saved)) },
      write,
    );
    this.kind = kind;
    this.controller = controller;
    this.pc = pc;
    this.device = this.wrap(device, { ...kind.verbs, reset: () => ["X"] }, kind.ports);
    if (controller.hostClock.leadTicks > 0) this.add(["U"], undefined);
    for (const each of controller.plugged) {
      each.on("insert", () => this.cutOff("a disk was inserted"));
      // An Apple drive is told to eject through the registers, which are recorded.
      if (board) each.on("eject", () => this.cutOff("a disk was ejected"));
      each.on("restore", () => this.cutOff("a state was restored"));
    }
  }

  /** Writes the rest, and the E line. */
  end(): void {
    const { writer, controller } = this;
    this.writer = undefined;
    writer?.flush(`E ${this.endedBy ? this.tick : controller.cycle + controller.hostClock.rebasedCycles}`);
  }

  private cutOff(cause: string): void {
    if (this.writer) this.endedBy = `${cause}, which a recording cannot hold`;
    this.end();
  }

  /** Every method is called on the device itself, so that its calls to its own methods are not recorded. */
  private wrap<Part extends object>(device: Part, verbs: HostVerbs["verbs"], ports: HostVerbs["ports"] = {}): Part {
    const memory = { value: 0 };
    const methods = new Map<PropertyKey, unknown>();
    const methodOf = (name: PropertyKey, method: (...args: unknown[]) => unknown): unknown => {
      const verb = Object.hasOwn(verbs, name) ? verbs[name as string] : undefined;
      if (!verb) return method.bind(device);
      return (...args: unknown[]) => {
        const result = method.apply(device, args);
        const line = verb(args.slice(1) as never, memory);
        const problem = this.kind.problemOf?.(line);
        if (problem) this.cutOff(problem);
        else this.add(line, line[0] === "R" ? Number(result) & (this.kind.replyMask ?? -1) : undefined);
        return result;
      };
    };
    return new Proxy(device, {
      get: (_, name) => {
        const value = Reflect.get(device, name);
        if (value && Object.hasOwn(ports, name)) {
          if (!methods.has(name)) methods.set(name, this.wrap(value, ports[name as string]));
          return methods.get(name);
        }
        if (typeof value !== "function" || name === "constructor") return value;
        if (!methods.has(name)) methods.set(name, methodOf(name, value as () => unknown));
        return methods.get(name);
      },
    });
  }

  private add([letter, ...values]: Line, reply: number | undefined): void {
    const { controller, pc } = this;
    if (letter === "P" && values.length === 0) return;
    this.tick = controller.cycle + controller.hostClock.rebasedCycles;
    const words = [
      letter,
      this.tick,
      ...values.filter((value) => value !== undefined),
      ...(pc ? [`@${pc() >>> 0}`] : []),
    ];
    this.writer?.add(words.join(" "), reply);
  }
}
