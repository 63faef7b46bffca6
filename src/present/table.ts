/** A table as text, before it is laid out for the terminal or for a page. */

/** A column's title, in lower case, and its text for a row. */
export type Column<Row> = readonly [title: string, text: (row: Row) => string];

export interface Table {
  readonly rowCount: number;
  /** Labels are set left, and figures right. */
  readonly columns: readonly {
    readonly title: string;
    readonly isLabel: boolean;
    readonly cells: readonly string[];
    readonly total?: string;
  }[];
}

/** The first `labels` columns are labels. A column with nothing in it is left out. */
export function tableOf<Row>(rows: readonly Row[], columns: readonly Column<Row>[], labels = 1, total?: Row): Table {
  const all = columns.map(([title, text], i) => ({
    title,
    isLabel: i < labels,
    cells: rows.map((row) => text(row)),
    total: total && text(total),
  }));
  return { rowCount: rows.length, columns: all.filter(({ cells, total }) => total || cells.some(Boolean)) };
}

/** At most `count` of the items, evenly spread, with the first and the last. */
export const evenSample = <T>(items: readonly T[], count: number): readonly T[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
