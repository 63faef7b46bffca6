/** CSV and TSV. Text without quotes is simply split; from the first quote on, `csv-parse` takes over. */
import { LIMITS } from "../../limits.js";
import { refuseFile } from "./bytes.js";
import type { ReadOptions } from "../read-options.js";
import type { Lines, SheetRow, Sheet } from "./sheet.js";
import { textChunks } from "./text.js";
import { fixed } from "../../math/figure-text.js";

const SEPARATORS = [",", ";", "\t", "|"];
const LINE_END = /\r\n|\n|\r/;

const refuseLongLine = (file: string, row: number): never =>
  refuseFile(
    file,
    `the line is longer than the limit of ${fixed(LIMITS.lineCharacters, 0)} characters, or a quote in it is never closed`,
    row,
  );

/** Call it with each piece of text in turn, and then with none, to get the last row. */
type Parse = (text?: string) => Promise<SheetRow[]>;

async function quotedParser(file: string, separator: string, rowsBefore: number): Promise<Parse> {
  const { parse } = await import("csv-parse");
  let number = rowsBefore;
  let rows: SheetRow[] = [];
  const parser = parse({
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    max_record_size: LIMITS.lineCharacters,
    on_record: (cells: string[]) => void rows.push({ number: ++number, cells }),
  });
  // The callback of `write` or `end` reports each error. Without a listener, the stream would throw it too.
  parser.on("error", () => {});
  return async (text) => {
    const error = await new Promise<unknown>((done) =>
      text === undefined ? parser.end(done) : parser.write(text, done),
    );
    if ((error as { code?: string } | undefined)?.code === "CSV_MAX_RECORD_SIZE") refuseLongLine(file, number + 1);
    if (error) refuseFile(file, "a quote is opened and never closed", number + 1);
    // Two stray quotes would make one cell of the rows between them.
    const swallows = (row: SheetRow): boolean =>
      row.cells.some(
        (cell) =>
          LINE_END.test(cell as string) && (cell as string).split(separator).length >= Math.max(row.cells.length, 3),
      );
    const merged = rows.find(swallows);
    if (merged) refuseFile(file, "a quote that is opened here is closed only in a later row", merged.number);
    const parsed = rows;
    rows = [];
    return parsed;
  };
}

/** As `line.split(separator)`, which is slower on short lines. */
function cellsOf(line: string, separator: string): string[] {
  const cells: string[] = [];
  let from = 0;
  for (let to = line.indexOf(separator); to >= 0; to = line.indexOf(separator, from)) {
    cells.push(line.slice(from, to));
    from = to + separator.length;
  }
  cells.push(line.slice(from));
  return cells;
}

function rowOf(file: string, separator: string, line: string, number: number): SheetRow {
  if (line.length > LIMITS.lineCharacters) refuseLongLine(file, number);
  return { number, cells: cellsOf(line, separator) };
}

/** Splits lines into rows of cells, and yields `size` rows at a time. */
export function* rowsIn(
  file: string,
  separator: string,
  { text, before }: Lines,
  size = Infinity,
): Generator<SheetRow[]> {
  const lines = text.split(text.includes("\r") ? LINE_END : "\n");
  lines.pop();
  for (let at = 0; at < lines.length; at += size)
    yield lines.slice(at, at + size).map((line, i) => rowOf(file, separator, line, before + at + i + 1));
}

function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  for (let at = text.indexOf("\r"); at >= 0; at = text.indexOf("\r", at + 1)) if (text[at + 1] !== "\n") count++;
  return count;
}

/**
 * The file, a chunk at a time. Text without quotes comes as whole lines, which any thread can split. From the first
 * quote on it comes as rows, and so does a last line that has no line end.
 */
export async function* delimitedParts(
  file: string,
  separator: string,
  options: ReadOptions,
): AsyncGenerator<Lines | SheetRow[]> {
  let before = 0;
  let rest = "";
  let parse: Parse | undefined;
  for await (const chunk of textChunks(file, options)) {
    const text = rest + chunk;
    rest = "";
    if (!parse && text.includes('"')) parse = await quotedParser(file, separator, before);
    if (parse) {
      yield await parse(text);
      continue;
    }
    let end = text.length;
    // A carriage return at the very end may be half of a line end.
    if (text.endsWith("\r")) end--;
    while (end > 0 && text[end - 1] !== "\n" && text[end - 1] !== "\r") end--;
    const whole = text.slice(0, end);
    const count = countLineEnds(whole);
    rest = text.slice(end);
    yield { text: whole, before, count };
    before += count;
    if (rest.length > LIMITS.lineCharacters) refuseLongLine(file, before + 1);
  }
  if (parse) yield await parse();
  else if (rest !== "") yield [rowOf(file, separator, rest.trimEnd(), before + 1)];
}

/**
 * One sheet for each separator that the first lines hold, likeliest first. The caller keeps the one whose header it
 * recognises.
 */
export function delimitedSheets(file: string, head: string, options: ReadOptions): Sheet[] {
  const declared = /^"?sep=(.)"?\s*$/im.exec(head.slice(0, 10))?.[1];
  const counts = SEPARATORS.map((separator) => ({ separator, count: head.slice(0, 8192).split(separator).length - 1 }));
  const present = counts.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
  const separators = declared ? [declared] : present.length > 0 ? present.map(({ separator }) => separator) : [","];
  return separators.map((separator) => ({
    format: "delimited",
    separator,
    async *rows(_, after = 0) {
      for await (const part of delimitedParts(file, separator, options)) {
        if (Array.isArray(part)) yield part;
        else if (part.before + part.count > after) yield* rowsIn(file, separator, part);
      }
    },
  }));
}
