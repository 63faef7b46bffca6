/**
 * What happens to a row of data before it is read: merged cells reach it, `--where` keeps it, and look-ups fill it in.
 */
import type { Cell, SheetRow } from "../formats/sheet.js";
import { listed } from "./advice.js";
import { NO_VALUE } from "./blanks.js";
import { MULTIPLES } from "./cells.js";
import { isFilled, textAt, type InputColumn, type Lookup } from "./columns.js";
import type { Header } from "./header.js";
import type { Problems } from "./problems.js";
import { filtersText, rowChooser } from "./where.js";

const isGiven = (cell: Cell | undefined): boolean =>
  cell !== undefined && isFilled(cell) && !NO_VALUE.test(String(cell).trim());

export class Preparer {
  /** The rows that `--where` has left out. */
  leftOut = 0;
  /** A reader's hooks: `onLeftOut` is shown each such row, and `alsoLeft` adds to the message that counts them. */
  onLeftOut: ((row: SheetRow) => void) | undefined;
  alsoLeft: (() => string) | undefined;
  private readonly isChosen: ReturnType<typeof rowChooser>;
  private readonly columns: readonly InputColumn[];
  /**
   * For each of our columns, the places of the file's own that give the same term. A value in one of them outranks a
   * look-up's.
   */
  private readonly namesakes: Map<string, number[]>;
  /** By table: the values that it has no line for, each with its first row. */
  private readonly unmatched = new Map<Lookup, Map<string, number>>();

  constructor(
    private readonly header: Header<string>,
    style: Parameters<typeof rowChooser>[1],
    private readonly problems: Problems,
  ) {
    this.isChosen = rowChooser(header.filters, style);
    this.columns = Object.values(header.columns) as InputColumn[];
    const all = Object.entries(header.columns) as [string, InputColumn][];
    const termOf = ([key, { spec }]: [string, InputColumn]): string => spec.standsFor ?? key;
    const own = all.filter(([, { lookedUp, index }]) => !lookedUp && index >= 0);
    this.namesakes = new Map(
      all.map((one) => [one[0], own.filter((other) => termOf(other) === termOf(one)).map(([, { index }]) => index)]),
    );
  }

  /** Whether each row is read as it stands in a text file. */
  get isIdle(): boolean {
    return this.header.filters.length + this.header.lookups.length === 0;
  }

  /**
   * The rows that `--where` keeps, with their merged cells and look-ups filled in. A sample is prepared `quietly`,
   * reporting nothing, since its rows will come again.
   */
  prepared(rows: SheetRow[], quietly = false): SheetRow[] {
    if (this.isIdle && !rows.some(({ merged }) => merged)) return rows;
    return rows.flatMap((given) => {
      const row = given.merged ? this.withMerged(given, quietly) : given;
      if (this.isChosen(row, quietly ? undefined : ({ index }) => this.refuseOrder(row, index)))
        return this.header.lookups.length > 0 ? (this.lookedUp(row, quietly) ?? []) : row;
      if (quietly) return [];
      this.leftOut++;
      this.onLeftOut?.(row);
      return [];
    });
  }

  /** Reports the values that the look-ups have no line for. Call it once the last row has been read. */
  end(): void {
    for (const [{ file, key }, values] of this.unmatched) {
      const message = `${file} has no line for ${listed([...values.keys()], 100)}: give each one, or leave its rows out with --where`;
      this.problems.add({ row: [...values.values()][0], column: key, message }, file);
    }
  }

  get flagsText(): string {
    return filtersText(this.header.filters);
  }

  private refuseOrder(row: SheetRow, index: number): void {
    const column = String(this.header.row.cells[index]);
    const message = `--where cannot put ${JSON.stringify(row.cells[index] ?? "")} in order: expected a number or a date, as the flag has`;
    this.problems.add({ row: row.number, column, message });
  }

  private withMerged(row: SheetRow, quietly: boolean): SheetRow {
    const cells = [...row.cells];
    for (const { index, cell, from } of row.merged!.filter((one) => one.from > this.header.lastRow)) {
      while (cells.length < index) cells.push("");
      cells[index] = cell;
      const amount = this.columns.find((column) => column.index === index && column.spec.isMoney);
      const message = `it is merged with row ${from}, so the amount could be each row's or their sum: give each row its own`;
      if (amount && !quietly) this.problems.add({ row: row.number, column: amount.title, message });
    }
    return { number: row.number, cells };
  }

  /** Undefined for a row that some table has no line for. */
  private lookedUp(row: SheetRow, quietly: boolean): SheetRow | undefined {
    const { lookups, columns, row: titles } = this.header;
    const cells = row.cells.slice(0, titles.cells.length);
    const sources = new Map<number, Lookup>();
    let isWhole = true;
    for (const { lookup, index } of lookups) {
      const line = lookup.lineFor(row.cells[index] ?? "");
      isWhole &&= !!line;
      if (!line && !quietly) this.noteUnmatched(lookup, textAt(row, index), row.number);
      for (const [key, given] of line ?? []) {
        const { index: place, title, constant, unit, spec } = columns[key]!;
        // The file's header may count in thousands.
        const cell = typeof given === "number" && spec.kind === "number" ? given / (MULTIPLES[unit ?? ""] ?? 1) : given;
        if (sources.has(place) && cells[place] !== cell && !quietly) {
          const message = `${sources.get(place)!.file} and ${lookup.file} give it different values: leave one empty`;
          this.problems.add({ row: row.number, column: title, message }, `${place} twice`);
        }
        if (
          constant !== undefined ||
          sources.has(place) ||
          this.namesakes.get(key)!.some((own) => isGiven(row.cells[own]))
        )
          continue;
        cells[place] = cell;
        sources.set(place, lookup);
      }
    }
    for (const { index, otherwise } of this.columns) if (otherwise !== undefined) cells[index] ??= otherwise;
    return isWhole ? { number: row.number, cells } : undefined;
  }

  private noteUnmatched(lookup: Lookup, value: string, row: number): void {
    const values = this.unmatched.get(lookup) ?? new Map<string, number>();
    if (!values.has(value)) this.unmatched.set(lookup, values.set(value, row));
    this.problems.raised++;
  }
}
