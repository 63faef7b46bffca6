/** What is needed to repeat a run, for a report or a workbook. */
import { shellWord } from "../io/table/layout.js";
import { VERSION } from "../version.js";

export interface InputFile {
  readonly name: string;
  readonly bytes: number;
  /** In hexadecimal. */
  readonly sha256: string;
}

export interface RunRecord {
  /** Word by word. */
  readonly commandLine?: readonly string[];
  readonly flags?: Readonly<Record<string, unknown>>;
  readonly inputs?: readonly InputFile[];
}

/** A Redis URL may hold a password before its host, or in its query. */
export const withoutPassword = (word: string): string =>
  word.replace(/(rediss?:\/\/)(.*)/is, (_, scheme: string, rest: string) =>
    /[?#].*@/s.test(rest) ? `${scheme}***` : scheme + rest.replace(/^.*@/s, "***@").replace(/[?#].*/s, "?***"),
  );

const SETTINGS = { model: "Model", method: "Method", backend: "Back end", paths: "Paths", seed: "Seed" };

export const commandWords = (commandLine: readonly string[]): string[] =>
  commandLine.map((word) => shellWord(withoutPassword(word)));

const textOf = (value: unknown): string => (typeof value === "object" ? JSON.stringify(value) : String(value));

/** The version, what the result says of its engine, and each flag that was given. */
export function runSettings(result: object, flags: RunRecord["flags"] = {}): string[][] {
  const settings = Object.entries(SETTINGS).flatMap(([key, title]) => {
    const value = (result as Record<string, unknown>)[key];
    return value === undefined ? [] : [[title, String(Array.isArray(value) ? value.length : value)]];
  });
  const given = Object.entries(flags).map(([flag, value]) => [
    `--${flag}`,
    typeof value === "boolean" ? (value ? "on" : "off") : withoutPassword([value].flat().map(textOf).join(",")),
  ]);
  return [["Version", `ratepath ${VERSION}`], ...settings, ...given];
}
