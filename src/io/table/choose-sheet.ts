/** The sheet, or the separator, under which a file has the columns that are wanted. */
import { InputError } from "../../errors.js";
import { refuseFile } from "../formats/bytes.js";
import { sheetsOf } from "../formats/formats.js";
import { SAMPLE_ROWS, type SheetRow, type Sheet } from "../formats/sheet.js";
import { lackText, titlesText } from "./advice.js";
import { isFilled, type TableSpec } from "./columns.js";
import { findHeader, rowOfHeader, type Header } from "./header.js";
import type { Input, Layout, LayoutFlag, RunReadOptions } from "./layout.js";
import { keyOf } from "./match-columns.js";
import { wordsOf } from "./titles.js";

export interface ChosenSheet<Key extends string> {
  readonly sheet: Sheet;
  readonly top: SheetRow[];
  readonly header: Header<Key>;
  /** The message for its missing columns, where `tolerant` has it read all the same. */
  readonly lack?: string;
}

interface Request<Key extends string> {
  readonly file: string;
  readonly spec: TableSpec<Key>;
  readonly input: Input;
  readonly layout: Layout;
  readonly options: RunReadOptions;
}

async function topRows(sheet: Sheet): Promise<SheetRow[]> {
  const top: SheetRow[] = [];
  for await (const rows of sheet.rows()) {
    for (const row of rows) {
      if (row.cells.some(isFilled)) top.push(row);
      if (top.length === SAMPLE_ROWS) return top;
    }
  }
  return top;
}

const isComplete = ({ header }: ChosenSheet<string>): boolean => header.missing.length === 0;
const namesOf = (sheets: readonly Sheet[]): string[] => sheets.flatMap(({ name }) => name ?? []);

/** The complete candidates among some sheets. If there are none, it says what the nearest lacks. */
async function completeAmong<Key extends string>(
  sheets: readonly Sheet[],
  { file, spec, options }: Request<Key>,
  flags: readonly LayoutFlag[],
): Promise<ChosenSheet<Key>[] | InputError> {
  const candidates: ChosenSheet<Key>[] = [];
  let failure: InputError | undefined;
  for (const sheet of sheets) {
    try {
      const top = await topRows(sheet);
      const header = findHeader(top, spec, flags);
      if (header) candidates.push({ sheet, top, header });
      if (header?.missing.length === 0 && sheet.format === "delimited") break;
    } catch (error) {
      if (!(error instanceof InputError) || sheet.format === "xlsx") throw error;
      failure ??= error;
    }
  }
  if (candidates.some(isComplete)) return candidates.filter(isComplete);
  const [nearest] = candidates.sort((a, b) => b.header.score - a.header.score);
  if (failure || !nearest) return failure ?? new InputError({ file, message: "it holds no rows" });
  const { sheet, top, header } = nearest;
  const place = sheet.format === "xlsx" ? `in the sheet ${sheet.name}, ` : "";
  const message = place + lackText(header, spec, top, flags);
  return options.tolerant
    ? [{ ...nearest, lack: message }]
    : new InputError({ file, row: rowOfHeader(header), message });
}

/** The sheet that `--sheet` names, unless that is for another input. */
async function askedFor<Key extends string>(
  sheets: readonly Sheet[],
  request: Request<Key>,
  flags: readonly LayoutFlag[],
): Promise<ChosenSheet<Key> | undefined> {
  const { file, input, layout } = request;
  const shared = Object.values(layout.files).filter((other) => other === file).length > 1;
  for (const flag of flags.filter(({ flag }) => flag === "sheet")) {
    const sheet = sheets.find(({ name }) => name?.trim().toLowerCase() === flag.value.toLowerCase());
    const found = sheet && (await completeAmong([sheet], request, flags));
    if (Array.isArray(found)) {
      layout.take(flag, input);
      return found[0];
    }
    if (found && (flag.input || !shared)) throw found;
    const workbook = sheets[0]?.format === "xlsx";
    // One set of options may serve a program's workbooks and its other files.
    if (layout.alone && !workbook) layout.take(flag, input);
    const names = namesOf(sheets);
    layout.decline(
      flag,
      found?.message ?? `${file} has no ${names.length > 0 ? `such sheet, only ${names.join(", ")}` : "sheets"}`,
    );
  }
  return undefined;
}

function settleFlags<Key extends string>(
  chosen: readonly ChosenSheet<Key>[],
  request: Request<Key>,
  flags: readonly LayoutFlag[],
): void {
  const { file, spec, input, layout } = request;
  const [{ header }] = chosen;
  for (const flag of flags.filter(({ flag }) => flag !== "sheet")) {
    const key = keyOf(spec, flag);
    const column = key && header.columns[key];
    if (chosen.some(({ header }) => header.taken.includes(flag))) layout.take(flag, input);
    else if (flag.flag === "lookup") {
      const { key: title } = spec.lookups!.find((lookup) => lookup.file === flag.value)!;
      layout.decline(flag, `its first column is ${JSON.stringify(title)}, and ${file} has only ${titlesText(header)}`);
    } else if (column?.given) layout.decline(flag, `another flag already gives ${file} that column`);
    else if (flag.flag === "set" && column)
      layout.decline(
        flag,
        `${file} has that column, as ${column.title}: to replace it, also give it to --ignore-columns`,
      );
    else if (key || flag.flag === "ignore-columns" || flag.flag === "where")
      layout.decline(flag, `${file} has no such header, only ${titlesText(header)}`);
  }
  layout.opened(input, request.options);
}

/** One sheet, or all the parts of a table that has several. */
export async function chooseSheets<Key extends string>(
  request: Request<Key>,
): Promise<{ chosen: ChosenSheet<Key>[]; inParts: boolean }> {
  const { file, spec, input, layout, options } = request;
  const flags = layout.flagsFor(input, options.part).filter((flag) => {
    const key = flag.flag === "set" && !flag.input && layout.files.portfolio ? keyOf(spec, flag) : undefined;
    return !(key && spec.columns[key].portfolioFirst);
  });
  const plain = await sheetsOf(file, options);
  const sheets = spec.fromAgency
    ? [await spec.fromAgency(plain.find(({ separator }) => separator === "|") ?? plain[0])]
    : plain;
  const asked = await askedFor(sheets, request, flags);
  const complete = asked ? [asked] : await completeAmong(sheets, request, flags);
  if (complete instanceof InputError) throw complete;
  // Among several that would do, one may bear the input's own name.
  const own = complete.filter(({ sheet }) => wordsOf(sheet.name ?? "") === wordsOf(input));
  const chosen = own.length === 1 ? own : complete;
  const names = namesOf(chosen.map(({ sheet }) => sheet));
  const inParts = spec.areParts?.(asked ? namesOf(sheets) : names) ?? false;
  settleFlags(chosen, request, flags);
  if (chosen.length > 1 && !inParts)
    refuseFile(file, `several of its sheets could be ${spec.what} (${names.join(", ")}): choose one with --sheet`);
  if (
    !asked &&
    !inParts &&
    sheets.length > 1 &&
    sheets[0].format === "xlsx" &&
    flags.some(({ flag }) => flag === "sheet")
  )
    options.warn?.(`${file}: --${input} was read from the sheet ${names[0]}, which --sheet does not name`);
  return { chosen, inParts };
}
