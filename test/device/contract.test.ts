// The embedder's contract of docs/embedding.md, on every device.
import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Disk, decodeState, encodeState } from "../../src/index.js";
import { HOSTED } from "../support/hosted.js";
import { randomSource } from "../support/random.js";

const EVENTS = ["motor", "led", "step", "endStop", "trackWritten", "insert", "eject"];
const refused = (code) => expect.objectContaining({ name: "BitslipError", code });

/** Text that is the same for equal states. With `rebased`, it leaves out how the host counts. */
function digest(state, rebased = false) {
  const text = JSON.stringify(state, function (key, value) {
    if (rebased && (key === "rebasedCycles" || (key === "cycle" && "version" in this))) return undefined;
    if (!ArrayBuffer.isView(value)) return value;
    return createHash("md5").update(value).digest("hex");
  });
  return createHash("md5").update(text).digest("hex");
}

/**
 * Plays a script, and gives all that a host could see. Cycles in the result count from power-on. `before` is called
 * ahead of each call, and `inHandler` in each handler; both get the run, which has the device and the host's count.
 */
function play(hosted, seed, { before = undefined, inHandler = undefined, listens = true, calls = Infinity } = {}) {
  const run = {
    device: hosted.make(1),
    results: [],
    events: [],
    thrown: 0,
    /** The cycle of the call that is next or under way, and what has been taken off the host's count. */
    cycle: 0,
    rebased: 0,
    rebase(cycle) {
      run.rebased += run.device.cycle - cycle;
      run.device.rebase(cycle);
    },
    adopt(device) {
      run.device = device;
      for (const [i, drive] of hosted.drivesOf(device).entries()) {
        for (const name of listens ? EVENTS : []) {
          drive.on(name, (event) => {
            const { cycle, disk: _, ...details } = event;
            run.events.push({ cycle: cycle + run.rebased, drive: i, name, ...details });
            inHandler?.(run, name, event, drive);
          });
        }
      }
    },
  };
  run.adopt(run.device);
  for (const [index, { gap, act }] of hosted.script(randomSource(seed)).slice(0, calls).entries()) {
    run.cycle += gap;
    before?.(run, index);
    try {
      run.results.push(act(run.device, run.cycle - run.rebased));
    } catch (error) {
      if (error !== "from a handler") throw error;
      run.results.push(undefined);
      run.thrown++;
    }
  }
  return run;
}

const outcomeOf = ({ device, results, events }) => ({
  results: JSON.stringify(results),
  events,
  state: digest(device.save(), true),
});

const forSeeds = (check, numRuns = 3) => fc.assert(fc.property(fc.noShrink(fc.nat()), check), { numRuns, seed: 11 });

describe.each(Object.entries(HOSTED))("%s", (_, hosted) => {
  const { make, drivesOf, peek } = hosted;
  const hasDrives = drivesOf(make(1)).length > 0;

  test("keeps the host's clock, and refuses a cycle that is not one", () => {
    const device = make(1, { hostHz: 1_000_001 });
    expect([device.hostHz, device.cycle]).toEqual([1_000_001, 0]);
    device.runTo(5000);
    device.reset();
    expect(device.cycle).toBe(5000);
    device.reset(6000);
    const before = digest(device.save());
    for (const verb of ["runTo", "reset"]) expect(() => device[verb](5999)).toThrow(refused("time-backwards"));
    for (const cycle of [-1, 6000.5, Number.NaN, undefined])
      expect(() => device.rebase(cycle)).toThrow(refused("bad-argument"));
    expect(() => device.runTo(6000.5)).toThrow(refused("bad-argument"));
    expect(() => device.save({ media: "no" })).toThrow(refused("bad-argument"));
    expect([device.cycle, digest(device.save())]).toEqual([6000, before]);

    device.rebase(0);
    device.reset(0);
    device.runTo(10);
    expect(device.cycle).toBe(10);
  });

  test("neither rebasing nor cutting the run changes any result (slow)", () => {
    forSeeds((seed) => {
      const random = randomSource(seed + 1);
      const whole = outcomeOf(play(hosted, seed));
      const before = (run) => {
        const { device } = run;
        const room = run.cycle - run.rebased - device.cycle;
        if (room > 2000 || random(50) === 0)
          for (let cuts = 3; cuts > 0; cuts--) device.runTo(device.cycle + random(1 + Math.floor(room / 3)));
        if (room > 2000 || random(20) === 0) run.rebase([0, random(1000), 2 ** 32 - 9][random(3)]);
      };
      expect(outcomeOf(play(hosted, seed, { before }))).toEqual(whole);
      const unheard = outcomeOf(play(hosted, seed, { listens: false }));
      expect({ ...unheard, events: whole.events }).toEqual(whole);
    });
  });

  test("a state goes on the same in a new device, as data, bytes or text, with its media or without (slow)", () => {
    const stores = [
      structuredClone,
      (state) => decodeState(encodeState(state)),
      (state) => decodeState(JSON.parse(JSON.stringify(encodeState(state, "base64")))),
    ];
    forSeeds((seed) => {
      const random = randomSource(seed + 1);
      const whole = play(hosted, seed);
      const before = (run) => {
        if (random(whole.results.length) >= 8) return;
        const [device, media] = [run.device, random(2) === 0];
        run.rebase(random(1000));
        const next = make(media ? 7 : 1);
        next.runTo(random(9000));
        next.restore(stores[random(3)](device.save({ media })));
        expect([next.cycle, next.busy]).toEqual([device.cycle, device.busy]);
        run.adopt(next);
      };
      expect(outcomeOf(play(hosted, seed, { before }))).toEqual(outcomeOf(whole));
    });
  });

  test("a state that does not fit is refused, and nothing changes (slow)", () => {
    const { device } = play(hosted, 1, { calls: 8 });
    const [state, before] = [device.save(), digest(device.save())];
    const states = [
      make(1, { hostHz: device.hostHz + 1 }).save(),
      { ...state, version: state.version + 1 },
      { ...state, version: 0 },
      { ...state, device: "paula" },
      { ...state, cycle: -1 },
      JSON.parse(JSON.stringify(state)),
      encodeState(state),
      undefined,
      ...(hasDrives ? [make(2).save({ media: false })] : []),
    ];
    for (const [i, each] of states.entries()) expect(() => device.restore(each), `${i}`).toThrow(refused("bad-state"));
    expect(digest(device.save())).toBe(before);
  });

  if (!hasDrives) return;

  test("each event has its cycle, and a handler finds the drive as the event says", () => {
    const inHandler = ({ device, cycle }, name, event, drive) => {
      if (hosted.late) expect(event.cycle <= device.cycle && device.cycle <= cycle).toBe(true);
      else {
        expect([device.cycle, event.cycle <= cycle]).toEqual([event.cycle, true]);
        if (name === "motor" || name === "led") expect(drive[name]).toBe(event.on);
        if (name === "step") expect(drive.track).toBe(event.track);
        if (name === "trackWritten") expect(drive.disk.isWritten(event.track, event.head)).toBe(true);
      }
      const drives = drivesOf(device);
      if (drives.some(({ motor }) => motor)) expect(device.busy).toBe(true);
    };
    const { events } = play(hosted, 1, { inHandler });
    const cycles = events.map(({ cycle }) => cycle);
    expect(cycles).toEqual(cycles.toSorted((a, b) => a - b));
    expect([...new Set(events.map(({ name }) => name))]).toEqual(
      expect.arrayContaining(["motor", "led", "step", "trackWritten", "eject"]),
    );
  });

  test("saving, peeking or throwing inside any handler changes no result, and what is saved there restores (slow)", () => {
    forSeeds((seed) => {
      const whole = play(hosted, seed);
      const inHandler = ({ device }) => {
        const twin = make(1);
        const state = device.save();
        peek(device, device.cycle);
        twin.restore(device.save({ media: false }));
        expect(digest(twin.save())).toBe(digest(state));
      };
      expect(outcomeOf(play(hosted, seed, { inHandler }))).toEqual(outcomeOf(whole));

      // A call that throws has still done its work, so only what it would have returned is lost.
      const fail = () => {
        throw "from a handler";
      };
      const run = play(hosted, seed, { inHandler: fail });
      expect(run.thrown).toBeGreaterThan(0);
      expect({ ...outcomeOf(run), results: "" }).toEqual({ ...outcomeOf(whole), results: "" });
    });
  });

  test("a state saved in a handler is the one that a host would get by stopping at that cycle (slow)", () => {
    const seen = [];
    const inHandler = ({ device, results, cycle }) => {
      if (device.cycle < cycle) seen.push({ index: results.length, cycle: device.cycle, state: digest(device.save()) });
    };
    play(hosted, 2, { inHandler });
    const before = ({ device }, index) => {
      for (const { cycle, state } of seen.filter((each) => each.index === index)) {
        device.runTo(cycle);
        expect(digest(device.save())).toBe(state);
      }
    };
    play(hosted, 2, { before, listens: false });
    expect(seen.length > 0 || hosted.late).toBe(true);
  });

  test("a handler may eject the disk that has just been written, and another may put one in (slow)", () => {
    const [ejected, spares] = [[], []];
    const inHandler = (_run, name, event, drive) => {
      if (name === "trackWritten" && drive.disk && !spares.includes(drive.disk)) ejected.push([drive.eject(), event]);
      if (name !== "eject") return;
      spares.push(new Disk({ medium: event.disk.medium }));
      drive.insert(spares.at(-1));
    };
    const { device } = play(hosted, 3, { inHandler });
    expect(ejected.length).toBeGreaterThan(0);
    for (const [disk, { track, head }] of ejected) expect(disk.isWritten(track, head)).toBe(true);
    expect(spares).toContain(drivesOf(device)[0].disk);
    expect(() => make(1).restore(device.save())).not.toThrow();
  });

  test("restore tells of the new disk, which the writes then reach (slow)", () => {
    const told = [];
    let first: Disk;
    let revision = 0;
    const before = ({ device }, index) => {
      if (index > 0) return;
      const [drive] = drivesOf(device);
      first = drive.disk;
      revision = first.revision;
      drive.on("restore", ({ disk, cycle }) => told.push({ disk, cycle, held: drive.disk, revision: disk.revision }));
      device.restore(device.save());
    };
    play(hosted, 1, { before });
    const [{ disk, cycle, held, revision: restoredAt }] = told;
    expect([told.length, cycle, disk === held, disk === first]).toEqual([1, 0, true, false]);
    expect([first.changedSince(revision), disk.changedSince(restoredAt), disk.changedSince(disk.revision)]).toEqual([
      false,
      true,
      false,
    ]);
  });

  test("a state without media restores even after its tracks have been written over, and needs its disk (slow)", () => {
    const device = make(1);
    const [whole, light] = [device.save(), device.save({ media: false })];
    expect(encodeState(light).length).toBeLessThan(encodeState(whole).length - 5000);
    const { disk } = drivesOf(device)[0];
    const revision = disk.revision;
    let cycle = 0;
    for (const { gap, act } of hosted.script(randomSource(1))) {
      cycle += gap;
      if (!disk.changedSince(revision)) act(device, cycle);
    }
    expect(disk.changedSince(revision)).toBe(true);
    device.restore(device.save());
    device.restore(light);
    expect(digest(device.save())).toBe(digest(whole));

    const [drive] = drivesOf(device);
    drive.disk.setTrack(...Object.values(drive.disk.positions()[0]), undefined);
    expect(() => device.restore(light)).toThrow(/differs at track/);
    drive.eject();
    expect(() => device.restore(light)).toThrow(/insert its disk/);
  });

  test("a disk for another kind of drive goes in with a warning", () => {
    const [drive] = drivesOf(make(1));
    const [own, messages] = [drive.disk, []];
    drive.on("warning", ({ message }) => messages.push(message));
    const foreign = new Disk({ medium: own.medium === "commodore" ? "apple-5.25" : "commodore" });
    for (const disk of [own, foreign]) drive.insert(disk);
    expect([own.warnings, foreign.warnings, drive.disk]).toEqual([[], messages, foreign]);
    expect(messages).toEqual([expect.stringMatching(/^an? .* cannot read a .* disk$/)]);
  });
});
