/** Look-up tables for a portfolio's own words, with what we know of each filled in. */
import { speller } from "../../io/readers/lookup.js";
import type { PortfolioKey } from "../../io/readers/portfolio-steps.js";
import { PORTFOLIO } from "../../io/readers/portfolio.js";
import { documentedName, isFilled, type InputColumn } from "../../io/table/columns.js";
import type { InputTable } from "../../io/table/table.js";
import { wordsOf } from "../../io/table/titles.js";
import { plainText } from "../../io/table/where.js";

/** For `lookup`, once its empty cells are filled in. Its first column is the file's own. */
export interface LookupDraft {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** What a bank's export mostly leaves to its products' definitions. */
const BY_PRODUCT = [
  "type",
  "position",
  "amortisation",
  "frequency",
  "prepayment",
  "spread",
  "mortgageSpread",
  "floatSpread",
  "coreShare",
] as const;
/** The columns whose words mean something without the rest of their row. */
const WORDED = [
  "type",
  "side",
  "position",
  "amortisation",
  "frequency",
  "dayCount",
  "depositCategory",
  "callStyle",
] as const;
const PRODUCT = /produ[ck]t|\b(type|category|class|kind|instrument)\b/;
/** A column with more is no list of products. */
const MOST_WORDS = 1000;

interface Source {
  readonly key: PortfolioKey;
  readonly column: Pick<InputColumn, "index" | "title">;
  /** Each word in the column as it was first spelt, by its `plainText`. */
  readonly words: Map<string, string>;
}

function sourcesIn({ columns, header, sample }: InputTable<PortfolioKey>): Source[] {
  const isWorded = (index: number): boolean => sample.some(({ cells }) => /\p{L}/u.test(String(cells[index] ?? "")));
  const named = header.unknown.filter(({ title }) => PRODUCT.test(wordsOf(title)));
  const product = named.find(({ title }) => /produ/i.test(title)) ?? named.find(({ index }) => isWorded(index));
  return WORDED.flatMap((key) => {
    const own = columns[key];
    const column = own ? (own.index >= 0 && !own.lookedUp ? own : undefined) : key === "type" ? product : undefined;
    return column && (key === "type" || isWorded(column.index)) ? { key, column, words: new Map() } : [];
  });
}

export async function draftLookups(table: InputTable<PortfolioKey>): Promise<LookupDraft[]> {
  const { sheet, header, columns, preparer } = table;
  const sources = sourcesIn(table);
  for await (const all of sources.length > 0 ? sheet.rows() : []) {
    const rows = all.filter((row) => row.number > header.lastRow && table.holdsData(row));
    for (const { cells } of preparer.prepared(rows, true)) {
      for (const { column, words } of sources) {
        const cell = cells[column.index] ?? "";
        if (words.size <= MOST_WORDS && !words.has(plainText(cell))) words.set(plainText(cell), String(cell).trim());
      }
    }
  }
  const cells = table.cells.quiet();
  const nameOf = (key: PortfolioKey): string => documentedName(PORTFOLIO.columns[key]);
  return sources.flatMap(({ key, column, words }) => {
    const own = { index: 0, title: column.title, spec: PORTFOLIO.columns[key] };
    const spell = speller({ ...table, cells, columns: { [key]: own } }, key);
    const rows = [...words.values()].map((word) => [word, String(spell({ number: 0, cells: [word] }) ?? "")]);
    const isKnown = rows.every(([word, meaning]) => meaning !== "" || !isFilled(word));
    if (words.size > MOST_WORDS || (isKnown && key !== "type")) return [];
    const more = key === "type" ? BY_PRODUCT.filter((other) => other !== key && !columns[other]) : [];
    return {
      columns: [column.title, ...[key, ...more].map(nameOf)],
      rows: rows.map((row) => [...row, ...more.map(() => "")]),
    };
  });
}
