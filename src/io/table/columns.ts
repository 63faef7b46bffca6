/** How a reader describes its table, and a column as it was found. */
import type { Cell, SheetRow, Sheet } from "../formats/sheet.js";
import type { RateUnit } from "../read-options.js";
import type { Input } from "./layout.js";
import type { TitleUnit } from "./titles.js";

export interface ColumnSpec {
  /** The documented name, then the synonyms in order of preference, all separated by spaces. */
  readonly names: string;
  readonly kind: "text" | "word" | "time" | "number" | "rate";
  /** Every row needs a value. */
  readonly required?: boolean;
  /** For a rate under a header with no unit: above this size, its numbers can only be in the documented unit. */
  readonly evidentAbove?: number;
  /** The unit of a header that gives none, where that is documented. */
  readonly unit?: RateUnit;
  /** A price or a speed, in percent of par or of a standard: no rate, so `--rate-unit` does not apply. */
  readonly ofPar?: true;
  /**
   * For a synonym that has other meanings too: whether a column is this one, given its first value, its name, and `all`
   * the file's names.
   */
  readonly fits?: (cell: Cell, name: string, all: readonly string[]) => boolean;
  /**
   * For a name that files have had for other uses: whether a cell can be read. A column with one that cannot stays
   * unread.
   */
  readonly takes?: (cell: Cell) => boolean;
  /**
   * For advice on a missing column. An unknown header may be this one if it matches `hint`, is preferred among several
   * if it matches `best`, and is ruled out if it matches `never`.
   */
  readonly hint?: RegExp;
  readonly best?: RegExp;
  readonly never?: RegExp;
  /** A header is advised only if all its words are among these. */
  readonly words?: RegExp;
  /**
   * The key of another column of ours whose term this one gives in another way. A look-up fills in neither where a row
   * has one.
   */
  readonly standsFor?: string;
  /**
   * An amount of money. A cell that is merged over several rows could be each one's amount or their sum, so it is
   * refused.
   */
  readonly isMoney?: true;
  /** A value to show with `--set`, for a column that many files lack, given the words of the file's header. */
  readonly example?: (words: string) => string;
  /** It only names or describes a row, so several columns may have a claim to it. */
  readonly descriptive?: true;
  /** In a run with a portfolio, `--set` without a prefix means the portfolio's column of this name. */
  readonly portfolioFirst?: true;
}

export type Has<Key extends string> = (key: Key) => boolean;

/** What an unread column is suspected of being. `key` and `otherKey` are the columns of ours that it may be. */
export interface Suspicion<Key extends string> {
  readonly key?: Key;
  readonly otherKey?: Key;
  /** Why it has no place here, whatever it holds. */
  readonly stray?: string;
  /** What it may say of a row. Whether that matters is for the reader to judge, beside the row's other cells. */
  readonly says?: string;
}

/** A table of what a file's own words mean. */
export interface Lookup {
  readonly file: string;
  /** The header that it matches, and the keys of the columns that it gives. */
  readonly key: string;
  readonly columns: readonly string[];
  lineFor(cell: Cell): readonly (readonly [key: string, cell: Cell])[] | undefined;
}

export interface TableSpec<Key extends string> {
  /** As in "a curve file". */
  readonly what: string;
  readonly input: Input;
  readonly columns: Readonly<Record<Key, ColumnSpec>>;
  /**
   * The columns that a header still needs, where that is not simply the required ones. `across` counts its headings.
   */
  lacks?(has: Has<NoInfer<Key>>, across: number): NoInfer<Key>[];
  /** Another layout that would do, to tell of when columns are lacking. */
  readonly otherwise?: string;
  /**
   * For a table with tenors or strikes across the top: what each of the titles that are left stands for, if anything.
   */
  across?(titles: readonly string[], has: Has<NoInfer<Key>>): readonly (string | undefined)[];
  /**
   * In a matrix, the column of ours that runs down its side. The one just before the headings is that, whatever its
   * title.
   */
  readonly corner?: NoInfer<Key>;
  /** The column of ours that the file's first is, whatever its title. */
  readonly firstColumn?: NoInfer<Key>;
  readonly lookups?: readonly Lookup[];
  /** Turns an agency's own file, which has no header, into a sheet with our columns. */
  fromAgency?(sheet: Sheet): Promise<Sheet>;
  /** Whether an unread column may bear on the value, by its title's words and its values. */
  suspect?(words: string, values: readonly Cell[], has: Has<NoInfer<Key>>): Suspicion<NoInfer<Key>> | undefined;
  /** Whether a title's words name the rows' currency, of which a file may hold only one. */
  namesCurrency?(words: string): boolean;
  /** The column of ours that gives a row's currency, where the file may hold only one. */
  readonly oneCurrency?: NoInfer<Key>;
  /** The currency that the book's earlier files have shown. */
  readonly book?: { currency?: string };
  /** Advice for a header whose missing columns no flag could supply, given how many titles are `unknown`. */
  misshapen?(has: Has<NoInfer<Key>>, unknown: number): string | false;
  /**
   * Whether a column is only used to group by. Its meaning is then still unknown, so it is suspected like any unread
   * one.
   */
  isLabel?(title: string): boolean;
  /** Whether sheets of these names are parts of one table. */
  areParts?(names: readonly string[]): boolean;
  /** Whether its dates lie in the past, which settles the century of 01/02/62. */
  readonly past?: boolean;
  readonly maxRows?: number;
}

export interface InputColumn {
  /** Its place in a row, from 0. It is −1 for a constant. */
  readonly index: number;
  /** As the file spells it. */
  readonly title: string;
  readonly spec: ColumnSpec;
  readonly unit?: TitleUnit;
  /** Our name for it in `--column` or `--set`. */
  readonly given?: string;
  /** The value that `--set` gives every row. */
  readonly constant?: Cell;
  /** The file lacks it, and look-ups fill it in. Where they do not, `--set` gives `otherwise`. */
  readonly lookedUp?: true;
  readonly otherwise?: Cell;
}

export const documentedName = (spec: ColumnSpec): string => spec.names.split(" ")[0];

/** The documented name without its unit. */
export const stemOf = (spec: ColumnSpec): string => documentedName(spec).replace(/_(pct|bp)$/, "");

export const rawCell = ({ cells }: SheetRow, column: InputColumn): Cell => column.constant ?? cells[column.index] ?? "";

export const textIn = (row: SheetRow, column: InputColumn): string => String(rawCell(row, column)).trim();

/** The text at a place in a row, where that need not be a column that is read. */
export const textAt = ({ cells }: SheetRow, index: number): string => String(cells[index] ?? "").trim();

export const isFilled = (cell: Cell): boolean => typeof cell === "number" || cell.trim() !== "";

export const requiring = (column: InputColumn, required = true): InputColumn => ({
  ...column,
  spec: { ...column.spec, required },
});
