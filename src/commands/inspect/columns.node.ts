/** What each column of a table is read as. */
import { documentedName, isFilled, type InputColumn } from "../../io/table/columns.js";
import type { InputTable } from "../../io/table/table.js";

export interface InspectedColumn {
  /** As the file spells it, or else where it comes from. */
  readonly header: string;
  /** A few of its values, each once. */
  readonly values: readonly string[];
  /** A `proposed` one is read only under the flags that `config` adds. */
  readonly status: "read" | "proposed" | "chooses rows" | "look-up key" | "set aside" | "unread";
  /** Our column, or the tenor that it stands under. */
  readonly meaning?: string;
}

const SHOWN = { values: 3, characters: 40 };

/** `proposed` are the headers that no flag of the user's maps. */
export function columnsOf(
  { header, columns, sample }: InputTable<string>,
  proposed: readonly string[] = [],
): InspectedColumn[] {
  const ours = Object.values(columns) as InputColumn[];
  function valuesAt(index: number): string[] {
    const values = new Set(sample.map(({ cells }) => cells[index] ?? "").filter(isFilled));
    return [...values]
      .slice(0, SHOWN.values)
      .map((cell) => String(cell).trim().replace(/\s+/g, " ").slice(0, SHOWN.characters));
  }
  const own = header.row.cells.map((cell, index): InspectedColumn => {
    const isHere = (place: { readonly index: number }): boolean => place.index === index;
    const shown = { header: String(cell).trim() || String(index + 1), values: valuesAt(index) };
    const meaning =
      ours
        .filter(isHere)
        .map(({ spec }) => documentedName(spec))
        .join(", ") || header.across.find(isHere)?.heading;
    if (meaning) return { ...shown, status: proposed.includes(shown.header) ? "proposed" : "read", meaning };
    if (header.lookups.some(isHere)) return { ...shown, status: "look-up key" };
    if (header.filters.some(isHere)) return { ...shown, status: "chooses rows" };
    return { ...shown, status: header.unknown.some(isHere) || !isFilled(cell) ? "unread" : "set aside" };
  });
  const added = ours
    .filter(({ constant, lookedUp }) => constant !== undefined || lookedUp)
    .map(({ title, index, constant, spec }): InspectedColumn => ({
      header: title,
      values: constant === undefined ? valuesAt(index) : [String(constant)],
      status: "read",
      meaning: documentedName(spec),
    }));
  return [...own, ...added];
}
