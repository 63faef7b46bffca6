/** The pieces that a report's body is made of. */
import { fixed, type Column } from "../io/figure-text.js";
import { groupsOf } from "../math/groups.js";
import { markup, type Content, type Markup } from "./markup.js";

/** What a command's module makes of its result. */
export interface Body {
  readonly title: string;
  /** Warnings go after the first part. */
  readonly content: readonly Content[];
}

export const section = (title: string, ...content: Content[]): Markup =>
  markup`<section><h2>${title}</h2>${content}</section>\n`;

export const note = (...text: Content[]): Markup => markup`<p class="note">${text}</p>`;

/** Charts side by side: two to a row, or three `small` ones. */
export const grid = (...charts: Content[]): Markup => markup`<div class="grid">${charts}</div>`;

export type Headline = readonly [label: string, figure: string, detail?: string];

export const headlines = (...items: (Headline | false | undefined)[]): Markup =>
  markup`<dl class="headlines">${items.map(
    (item) => item && markup`<div><dt>${item[0]}</dt><dd>${item[1]}</dd><dd class="note">${item[2]}</dd></div>`,
  )}</dl>`;

export const withError = (error: number, decimals = 2): string => `± ${fixed(error, decimals)} standard error`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

const MOST_ROWS = 400;

/** The first `labels` columns are set left and the others right. A column with nothing in it is left out. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[], labels = 1, total?: Row): Content {
  const shown = rows.slice(0, MOST_ROWS);
  const filled = columns
    .map(([title, text], i) => ({ title, text, kind: i < labels ? "label" : "figure" }))
    .filter(({ text }) => shown.some((row) => text(row) !== ""));
  if (filled.length === 0) return undefined;
  const line = (row: Row): Markup =>
    markup`<tr>${filled.map(({ text, kind }) => markup`<td class="${kind}">${text(row)}</td>`)}</tr>\n`;
  const head = filled.map(({ title, kind }) => markup`<th scope="col" class="${kind}">${title}</th>`);
  const foot = total && markup`<tfoot>${line(total)}</tfoot>`;
  return [
    markup`<div class="table"><table class="${filled.length > 7 && "full"}"><thead><tr>${head}</tr></thead><tbody>${shown.map(line)}</tbody>${foot}</table></div>`,
    rows.length > shown.length &&
      note(`The first ${MOST_ROWS} of ${fixed(rows.length, 0)} rows: --out writes them all.`),
  ];
}

/** At most `count` of the items, evenly spread, with the first and the last. */
export const spread = <T>(items: readonly T[], count: number): readonly T[] =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);

/** In order of first appearance. */
export const groupedBy = <T>(items: readonly T[], name: (item: T) => string): [string, T[]][] => [
  ...groupsOf(items, name),
];

/** The `count` of greatest size, in their own order if that is all of them. */
export const largestOf = <T>(items: readonly T[], count: number, size: (item: T) => number): readonly T[] =>
  items.length <= count ? items : items.toSorted((a, b) => Math.abs(size(b)) - Math.abs(size(a))).slice(0, count);
