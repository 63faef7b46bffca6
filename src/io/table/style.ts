/** What a file's own cells show about how it writes numbers and dates. */
import { parseWrittenDate } from "./date-text.js";
import { documentedName, rawCell, type InputColumn } from "./columns.js";
import { isRateUnit, splitTitle } from "./titles.js";
import { numberIn, parseNumber } from "./number-text.js";
import type { DateOrder, DecimalMark, RateUnit, ReadOptions } from "../read-options.js";
import type { SheetRow, Sheet } from "../formats/sheet.js";

/** No percentage that is read here runs into thousands, so its one mark is a decimal one. */
export const neverThousands = ({ spec, unit }: InputColumn): boolean =>
  spec.kind === "rate" && (unit ?? documentedUnit(spec.names)) !== "bp";

const documentedUnit = (names: string): RateUnit =>
  (splitTitle(names.split(" ")[0]).unit as RateUnit | undefined) ?? "pct";

const ENOUGH_MARKS = 20;

export function decimalMarkOf(
  sheet: Sheet,
  sample: readonly SheetRow[],
  columns: readonly InputColumn[],
): DecimalMark | undefined {
  const marks = new Set<DecimalMark | undefined>();
  for (const column of columns.filter(({ spec }) => spec.kind === "number" || spec.kind === "rate")) {
    const decimal = neverThousands(column);
    let marked = 0;
    for (const { cells } of sample) {
      const cell = cells[column.index];
      // A workbook's percentages were written out by its reader, not by a person.
      if (typeof cell !== "string" || !/[.,]/.test(cell) || (sheet.format === "xlsx" && cell.endsWith("%"))) continue;
      const number = parseNumber(cell.trim());
      const mark = number?.shows ?? (decimal ? number?.lone : undefined);
      marks.add(mark);
      if (mark && ++marked === ENOUGH_MARKS) break;
    }
  }
  marks.delete(undefined);
  if (marks.size === 1) return [...marks][0];
  return sheet.separator === "," || sheet.format === "json" ? "point" : undefined;
}

/** Reads on through the file for as long as its dates could be in either order. */
export async function dateOrderOf(
  rows: AsyncIterable<readonly SheetRow[]>,
  columns: readonly InputColumn[],
): Promise<DateOrder | undefined> {
  const timed = columns.filter(({ spec }) => spec.kind === "time");
  const seen = new Set<string>();
  for await (const chunk of rows) {
    for (const { cells } of chunk) {
      for (const { index } of timed) {
        for (const [text] of String(cells[index]).matchAll(/(?<![\d./-])\d\d?([-/.])\d\d?\1\d{2,4}/g)) {
          const date = seen.has(text) ? undefined : parseWrittenDate(text);
          if (!date) continue;
          if (date.dmy === undefined) return "mdy";
          if (date.mdy === undefined) return "dmy";
          seen.add(text);
        }
      }
    }
    if (seen.size === 0) break;
  }
  return undefined;
}

/** The unit of a column's plain numbers, where its header, a flag or their size settles it. */
export function rateUnitOf(
  column: InputColumn,
  sheet: Sheet,
  sample: readonly SheetRow[],
  { rateUnit }: ReadOptions,
): RateUnit | undefined {
  const { unit, spec, given, title } = column;
  const usual = documentedUnit(spec.names);
  const flagged = usual === "pct" && !spec.ofPar ? rateUnit : undefined;
  // Our documented name in --column says less about a header without a unit than --rate-unit does.
  const onlyNamed = given === documentedName(spec) && column.constant === undefined && !splitTitle(title).unit;
  if (isRateUnit(unit) && !(onlyNamed && flagged)) return unit;
  if (flagged) return flagged;
  const sizeOf = (row: SheetRow): number => {
    const number = numberIn(rawCell(row, column));
    return number && !number.unit ? Math.min(Math.abs(number.point), Math.abs(number.comma)) : 0;
  };
  if (sample.some((row) => sizeOf(row) > (spec.evidentAbove ?? 1))) return usual;
  // JSON holds decimals unless a key says otherwise, as the library's own objects do.
  const decimals = sheet.format === "json" && (!spec.unit || spec.evidentAbove !== undefined);
  return decimals ? "decimal" : spec.unit;
}
