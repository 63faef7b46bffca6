/** Checks of one option. Messages name the flag, which is the option in kebab case. */
import { InputError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { parseTenor, yearsOf } from "../market/dates/tenor.js";

export function expectOption(flag: string, value: unknown, valid: boolean, expected: string): void {
  if (value === undefined || valid) return;
  throw new InputError(
    `--${flag}: expected ${expected}, found ${typeof value === "string" ? JSON.stringify(value) : String(value)}`,
  );
}

export function expectWord(flag: string, value: unknown, words: readonly unknown[]): void {
  expectOption(flag, value, words.includes(value), `one of ${words.join(", ")}`);
}

export function expectWords(flag: string, values: unknown, words: readonly unknown[]): void {
  expectOption(flag, values, Array.isArray(values), `a list of ${words.join(", ")}`);
  for (const value of (values ?? []) as unknown[]) expectWord(flag, value, words);
}

export function expectNumber(flag: string, value: unknown, low: number, high: number, note = ""): void {
  expectOption(
    flag,
    value,
    typeof value === "number" && value >= low && value <= high,
    `a number from ${low} to ${high}${note}`,
  );
}

export function expectCount(flag: string, value: unknown, low: number, high: number): void {
  const valid = Number.isInteger(value) && Number(value) >= low && Number(value) <= high;
  expectOption(flag, value, valid, `a whole number from ${low} to ${high}`);
}

/** A tenor from today, in years. */
export function expectTenor(flag: string, value: unknown): number {
  const tenor = parseTenor(String(value));
  const years = tenor ? yearsOf(tenor) : NaN;
  expectOption(
    flag,
    value ?? "nothing",
    years > 0 && years <= LIMITS.termYears,
    `a tenor such as 10Y, up to ${LIMITS.termYears}Y`,
  );
  return years;
}
