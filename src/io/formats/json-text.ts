/** JSON from a user: within a limit of depth, and with every digit of a long whole number kept. */
import { LIMITS } from "../../limits.js";

const [QUOTE, BACKSLASH, MINUS, ZERO] = [...'"\\-0'].map((character) => character.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [..."[]{}"].map((character) => character.charCodeAt(0));
/** A double holds any whole number of fewer digits. */
const LONG_DIGITS = 16;

export class TooDeep extends Error {
  override readonly message = `its JSON is nested more than ${LIMITS.jsonDepth} levels deep, which is the limit`;
}

/** Puts quotes around the whole numbers that a double would round, such as long ids. */
function guarded(text: string): string {
  const parts: string[] = [];
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (++depth > LIMITS.jsonDepth) throw new TooDeep();
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) depth--;
    else if ((code - ZERO) >>> 0 < 10) {
      const first = at;
      while ((text.charCodeAt(at + 1) - ZERO) >>> 0 < 10 && at + 1 < text.length) at++;
      if (at + 1 - first < LONG_DIGITS) continue;
      const from = text.charCodeAt(first - 1) === MINUS ? first - 1 : first;
      const digits = text.slice(from, at + 1);
      if (/[.eE+]/.test(text.charAt(from - 1) + text.charAt(at + 1)) || Number.isSafeInteger(Number(digits))) continue;
      parts.push(text.slice(copied, from), `"${digits}"`);
      copied = at + 1;
    }
  }
  return parts.join("") + text.slice(copied);
}

/** Throws `TooDeep`, or the `SyntaxError` of `JSON.parse`. */
export const parseJson = (text: string): unknown => JSON.parse(guarded(text));
