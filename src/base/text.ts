import { hex } from "./bytes.js";

const CONTROLS = /[\p{Cc}\p{Bidi_Control}]/gu;

/** Text from a file or a user, with control and direction characters spelled out so that they do nothing. */
export function plain(text: string): string {
  return text.replace(CONTROLS, (character) => `\\x${hex(character.charCodeAt(0))}`);
}

/** JSON with those characters as escapes. `JSON.stringify` alone escapes only the ones below a space. */
export function plainJson(value: object): string {
  return JSON.stringify(value).replace(CONTROLS, (character) => `\\u${hex(character.charCodeAt(0), 4).toLowerCase()}`);
}
