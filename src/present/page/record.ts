/** A report's record of its run. */
import { fixed } from "../../math/figure-text.js";
import { commandWords, runSettings, type RunRecord } from "../run-record.js";
import { tableOf } from "../table.js";
import { htmlTable, note, section } from "./blocks.js";
import { markup, type Content, type Markup } from "./markup.js";

/** A line may not break at the hyphens of a flag. */
const unbroken = (word: string): Content => (/^--[\w-]+$/.test(word) ? markup`<span>${word}</span>` : word);

export function runRecord(result: object, { commandLine, flags = {}, inputs = [] }: RunRecord): Markup {
  return section(
    "To repeat this run",
    commandLine && markup`<pre>${commandWords(commandLine).map((word, i) => [i > 0 && " ", unbroken(word)])}</pre>`,
    htmlTable(
      tableOf(
        runSettings(result, flags),
        [
          ["setting", ([name]) => name],
          ["value", ([, value]) => value],
        ],
        2,
      ),
    ),
    Object.keys(flags).length > 0 && note("Every other flag has this version's default."),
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
