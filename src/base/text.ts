import { hex } from "./bytes.js";

/** Text from a file or a user, with control and direction characters spelled out so that they do nothing. */
export function plain(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => `\\x${hex(character.charCodeAt(0))}`);
}
