/** CSV and TSV. Text without quotes is simply split; from the first quote on, `csv-parse` takes over. */
import { LIMITS } from "../../limits.js";
import { refuseFile } from "./bytes.js";
import type { ReadOptions } from "../read-options.js";
import type { Row, Sheet } from "./sheet.js";
import { textChunks } from "./text.js";

const SEPARATORS = [",", ";", "\t", "|"];
const LINE_END = /\r\n|\n|\r/;

const refuseLongLine = (file: string, row: number): never =>
  refuseFile(
    file,
    `the line is longer than the limit of ${LIMITS.lineCharacters.toLocaleString("en")} characters, or a quote in it is never closed`,
    row,
  );

/** Takes each piece of text in turn, and then nothing. */
type Parse = (text?: string) => Promise<Row[]>;

async function quotedParser(file: string, separator: string, rowsBefore: number): Promise<Parse> {
  const { parse } = await import("csv-parse");
  let number = rowsBefore;
  let rows: Row[] = [];
  const parser = parse({
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    max_record_size: LIMITS.lineCharacters,
    on_record: (cells: string[]) => void rows.push({ number: ++number, cells }),
  });
  // Each error also reaches the callback below.
  parser.on("error", () => {});
  return async (text) => {
    const error = await new Promise<unknown>((done) =>
      text === undefined ? parser.end(done) : parser.write(text, done),
    );
    if ((error as { code?: string } | undefined)?.code === "CSV_MAX_RECORD_SIZE") refuseLongLine(file, number + 1);
    if (error) refuseFile(file, "a quote is opened and never closed", number + 1);
    // Two stray quotes would make one cell of the rows between them.
    const swallows = (row: Row): boolean =>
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

async function* delimitedRows(file: string, separator: string, options: ReadOptions): AsyncGenerator<Row[]> {
  let number = 0;
  let rest = "";
  let parse: Parse | undefined;
  const rowOf = (line: string): Row => {
    if (line.length > LIMITS.lineCharacters) refuseLongLine(file, number + 1);
    return { number: ++number, cells: cellsOf(line, separator) };
  };
  for await (const chunk of textChunks(file, options)) {
    const text = rest + chunk;
    rest = "";
    if (!parse && text.includes('"')) parse = await quotedParser(file, separator, number);
    if (parse) {
      yield await parse(text);
      continue;
    }
    // A carriage return at the very end may be half of a line end.
    const held = text.endsWith("\r") ? "\r" : "";
    const lines = text.slice(0, text.length - held.length).split(text.includes("\r") ? LINE_END : "\n");
    rest = lines.pop() + held;
    yield lines.map(rowOf);
    if (rest.length > LIMITS.lineCharacters) refuseLongLine(file, number + 1);
  }
  yield parse ? await parse() : [rowOf(rest.trimEnd())];
}

/** The file under each separator that its first lines hold, likeliest first. The header tells which is right. */
export function delimitedSheets(file: string, head: string, options: ReadOptions): Sheet[] {
  const declared = /^"?sep=(.)"?\s*$/im.exec(head.slice(0, 10))?.[1];
  const counts = SEPARATORS.map((separator) => ({ separator, count: head.slice(0, 8192).split(separator).length - 1 }));
  const present = counts.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
  const separators = declared ? [declared] : present.length > 0 ? present.map(({ separator }) => separator) : [","];
  return separators.map((separator) => ({
    format: "delimited",
    separator,
    rows: () => delimitedRows(file, separator, options),
  }));
}
