/** What is needed to repeat a run. */
import { fixed } from "../../math/figure-text.js";
import { VERSION } from "../../version.js";
import { tableOf } from "../table.js";
import { htmlTable, note, section } from "./blocks.js";
import { markup, type Content, type Markup } from "./markup.js";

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
const withoutPassword = (word: string): string =>
  word.replace(/(rediss?:\/\/)(.*)/is, (_, scheme: string, rest: string) =>
    /[?#].*@/s.test(rest) ? `${scheme}***` : scheme + rest.replace(/^.*@/s, "***@").replace(/[?#].*/s, "?***"),
  );

/** As a POSIX shell would need it. */
const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** A line may not break at the hyphens of a flag. */
const unbroken = (word: string): Content => (/^--[\w-]+$/.test(word) ? markup`<span>${word}</span>` : word);

const SETTINGS = { model: "Model", method: "Method", backend: "Back end", paths: "Paths", seed: "Seed" };

export function runRecord(result: object, { commandLine, flags = {}, inputs = [] }: RunRecord): Markup {
  const settings = Object.entries(SETTINGS).flatMap(([key, title]) => {
    const value = (result as Record<string, unknown>)[key];
    return value === undefined ? [] : [[title, String(Array.isArray(value) ? value.length : value)]];
  });
  const given = Object.entries(flags).map(([flag, value]) => [
    `--${flag}`,
    typeof value === "boolean" ? (value ? "on" : "off") : withoutPassword([value].flat().join(",")),
  ]);
  return section(
    "To repeat this run",
    commandLine &&
      markup`<pre>${commandLine.map((word, i) => [i > 0 && " ", unbroken(quoted(withoutPassword(word)))])}</pre>`,
    htmlTable(
      tableOf(
        [["Version", `ratepath ${VERSION}`], ...settings, ...given],
        [
          ["setting", ([name]) => name],
          ["value", ([, value]) => value],
        ],
        2,
      ),
    ),
    given.length > 0 && note("Every other flag has this version's default."),
    htmlTable(
      tableOf(
        inputs,
        [
          ["input file", ({ name }) => name],
          ["SHA-256", ({ sha256 }) => sha256],
          ["bytes", ({ bytes }) => fixed(bytes, 0)],
        ],
        2,
      ),
    ),
    flags.example === true &&
      note("What no file gives comes from the built-in example, whose figures are illustrative."),
  );
}
