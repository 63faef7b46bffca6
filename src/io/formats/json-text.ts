/** JSON from a user: within a limit of depth, and with every digit of a long whole number kept. */
import { LIMITS } from "../../limits.js";

const [QUOTE, BACKSLASH, MINUS, ZERO, COLON, NEW_LINE] = [...'"\\-0:\n'].map((character) => character.charCodeAt(0));
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [..."[]{}"].map((character) => character.charCodeAt(0));
/** A double holds any whole number of fewer digits. */
const LONG_DIGITS = 16;

export class TooDeep extends Error {
  override readonly message = `its JSON is nested more than ${LIMITS.jsonDepth} levels deep, which is the limit`;
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text.charCodeAt(at) !== QUOTE) at += text.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return at;
}

/** Puts quotes around the whole numbers that a double would round, such as long ids. */
function guarded(text: string): string {
  const parts: string[] = [];
  let copied = 0;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === OPEN_LIST || code === OPEN_OBJECT) {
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

/** The keys that some object in valid JSON gives more than once, each with the line where it is first repeated. */
export function repeatedKeys(text: string): Map<string, number> {
  const repeated = new Map<string, number>();
  const open: Set<string>[] = [];
  let [line, from, to] = [1, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      from = at;
      to = closingQuote(text, from);
      at = to;
    } else if (code === COLON) {
      const written = text.slice(from + 1, to);
      const key = written.includes("\\") ? (JSON.parse(`"${written}"`) as string) : written;
      const keys = open[open.length - 1];
      if (keys.has(key) && !repeated.has(key)) repeated.set(key, line);
      keys.add(key);
    } else if (code === OPEN_OBJECT) open.push(new Set());
    else if (code === CLOSE_OBJECT) open.pop();
    else if (code === NEW_LINE) line++;
  }
  return repeated;
}
