/** Plays a song, with a scope for each voice. The worker renders it, a little ahead of the speaker. */
import { plain } from "../../base/text.js";
import { COLOURS } from "../../draw/palette.js";
import { stroke, text } from "../../draw/pen.js";
import type { FrameRate } from "../../sound/song.js";
import type { Album, SoundChunk } from "../protocol.js";
import { byId, freshContext, make, onClick, setText } from "./dom.js";
import { call } from "./link.js";
import { act, refresh } from "./screen.js";

const VOICE_NAMES = ["tone 1", "tone 2", "tone 3", "noise"];
const CHUNK_SAMPLES = 8192;
const AHEAD_SECONDS = 0.4;
const SCOPE_SAMPLES = 900;
/** A voice at full volume swings about this far. */
const FULL_SWING = 0.16;

const song = byId<HTMLSelectElement>("song");
const rate = byId<HTMLSelectElement>("song-rate");
const slider = byId<HTMLInputElement>("song-place");
const scopes = VOICE_NAMES.map(() => make("canvas", false));
const mutes = scopes.map((scope, voice) =>
  Object.assign(make("button", false, scope), { title: `Mute ${VOICE_NAMES[voice]}`, ariaPressed: "false" }),
);
const isMuted = (button: HTMLElement): boolean => button.ariaPressed === "true";
/** There while a song plays. Closing it ends that song's loops. */
let audio: AudioContext | undefined;
let isDragging = false;

export function playAlbum({ name, isContainer, songCount }: Album): void {
  setText("song-name", plain(name));
  song.replaceChildren(...Array.from({ length: songCount }, (_, i) => new Option(`song ${i}`)));
  song.hidden = songCount === 1;
  rate.hidden = !isContainer;
  byId("song-panel").hidden = false;
  playAnew();
}

export function addSongView(): void {
  for (const button of mutes) {
    button.addEventListener("click", () => {
      button.ariaPressed = String(!isMuted(button));
    });
  }
  byId("scopes").append(...mutes);
  onClick("play", () => (audio?.state === "running" ? stop() : play(slider.valueAsNumber)));
  song.addEventListener("change", playAnew);
  rate.addEventListener("change", () => play(0));
  slider.addEventListener("input", () => {
    isDragging = true;
  });
  slider.addEventListener("change", () => play(slider.valueAsNumber));
  onClick("song-close", () => {
    stop();
    byId("song-panel").hidden = true;
    refresh();
  });
}

function stop(): void {
  audio?.close();
  audio = undefined;
  setText("play", "Play");
}

/** Another song begins with all its voices. */
function playAnew(): void {
  for (const button of mutes) button.ariaPressed = "false";
  play(0);
}

function play(seconds: number): void {
  stop();
  isDragging = false;
  const own = new AudioContext();
  audio = own;
  act(async () => {
    const cue = {
      song: song.selectedIndex,
      rate: Number(rate.value) as FrameRate,
      seconds,
      sampleRate: own.sampleRate,
    };
    slider.max = String(await call("cue", cue));
    const queue: Queued[] = [];
    feed(own, queue);
    animate(own, queue);
  });
}

interface Queued extends SoundChunk {
  /** On the audio clock. */
  readonly startTime: number;
}

/** On a timer, since a hidden page has no animation frames. */
async function feed(own: AudioContext, queue: Queued[]): Promise<void> {
  const chunkSeconds = CHUNK_SAMPLES / own.sampleRate;
  let endTime = 0;
  while (own === audio) {
    const isDone = queue.at(-1)?.isLast;
    if (isDone && own.currentTime >= endTime) {
      stop();
      slider.value = "0";
    } else if (isDone || endTime > own.currentTime + AHEAD_SECONDS) await new Promise((wake) => setTimeout(wake, 50));
    else {
      const chunk = await call("render", CHUNK_SAMPLES, mutes.map(isMuted));
      if (own !== audio) return;
      const buffer = own.createBuffer(1, CHUNK_SAMPLES, own.sampleRate);
      buffer.copyToChannel(chunk.mix, 0);
      const node = new AudioBufferSourceNode(own, { buffer });
      // On a whole sample, or the pieces would be resampled and click where they meet.
      const startTime =
        endTime > own.currentTime ? endTime : Math.ceil((own.currentTime + 0.05) * own.sampleRate) / own.sampleRate;
      node.connect(own.destination);
      node.start(startTime);
      endTime = startTime + chunkSeconds;
      queue.push({ ...chunk, startTime });
      while (queue[1]?.startTime <= own.currentTime) queue.shift();
    }
  }
}

function animate(own: AudioContext, queue: readonly Queued[]): void {
  if (own !== audio) return;
  requestAnimationFrame(() => animate(own, queue));
  // A browser may hold sound back until the user has clicked.
  setText("play", own.state === "running" ? "Pause" : "Play");
  const chunk = queue.findLast(({ startTime }) => startTime <= own.currentTime) ?? queue[0];
  if (!chunk) return;
  const into = Math.max(own.currentTime - chunk.startTime, 0);
  const seconds = Math.min(chunk.seconds + into, Number(slider.max));
  if (!isDragging) slider.value = String(seconds);
  setText("song-time", `${minutes(seconds)} / ${minutes(Number(slider.max))}`);
  const first = Math.min(Math.floor(into * own.sampleRate), CHUNK_SAMPLES - 2 * SCOPE_SAMPLES);
  for (const [voice, scope] of scopes.entries()) {
    drawScope(scope, VOICE_NAMES[voice], chunk.voices[voice].subarray(first, first + 2 * SCOPE_SAMPLES));
  }
}

/** From the first rising edge, so that a steady tone stands still. */
function drawScope(canvas: HTMLCanvasElement, name: string, samples: Float32Array): void {
  const { clientWidth, clientHeight } = canvas;
  const context = freshContext(canvas);
  const middle = (Math.min(...samples) + Math.max(...samples)) / 2;
  const edge = samples.subarray(0, SCOPE_SAMPLES).findIndex((sample, i) => sample < middle && samples[i + 1] >= middle);
  context.beginPath();
  for (let i = 0; i < SCOPE_SAMPLES; i++) {
    const level = (samples[Math.max(edge, 0) + i] - middle) / FULL_SWING;
    context.lineTo((i / SCOPE_SAMPLES) * clientWidth, clientHeight * (0.56 - 0.4 * level));
  }
  stroke(context, COLOURS.header, 1.5);
  text(context, name, 8, 10, { size: 11, colour: COLOURS.dimText });
}

function minutes(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}
