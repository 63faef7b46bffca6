/** The numbers that programs write, which are most of a large file. */

/** Up to 15 digits are a whole number that a double holds exactly, so one division rounds as `Number` does. */
export const MAX_DIGITS = 15;
export const POWERS_OF_TEN = Float64Array.from({ length: MAX_DIGITS + 1 }, (_, n) => Number(`1e${n}`));

const PLAIN_NUMBER = /^-?\d{1,15}(\.\d{1,20})?$/;
const [MINUS, POINT, ZERO] = [..."-.0"].map((character) => character.charCodeAt(0));

/** Digits, with perhaps a minus before them and a point among them. Undefined for any other text. */
export function plainNumber(text: string): number | undefined {
  if (text.length > MAX_DIGITS) return PLAIN_NUMBER.test(text) ? Number(text) : undefined;
  const first = text.charCodeAt(0) === MINUS ? 1 : 0;
  const last = text.length - 1;
  if (last < first) return undefined;
  let digits = 0;
  let decimals = 0;
  for (let at = first; at <= last; at++) {
    const code = text.charCodeAt(at);
    if (code >= ZERO && code <= ZERO + 9) digits = 10 * digits + (code - ZERO);
    else if (code === POINT && decimals === 0 && at > first && at < last) decimals = last - at;
    else return undefined;
  }
  return (first === 1 ? -digits : digits) / POWERS_OF_TEN[decimals];
}
