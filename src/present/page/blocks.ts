/** The pieces that a report's body is made of. */
import { groupsOf } from "../../math/groups.js";
import { fixed } from "../../math/figure-text.js";
import type { Table } from "../table.js";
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

export function htmlTable({ columns, rowCount }: Table): Content {
  if (columns.length === 0) return undefined;
  const kinds = columns.map(({ isLabel }) => (isLabel ? "label" : "figure"));
  const line = (texts: readonly Content[]): Markup =>
    markup`<tr>${texts.map((text, i) => markup`<td class="${kinds[i]}">${text}</td>`)}</tr>\n`;
  const head = columns.map(({ title }, i) => markup`<th scope="col" class="${kinds[i]}">${capitalised(title)}</th>`);
  const body = columns[0].cells.slice(0, MOST_ROWS).map((_, row) => line(columns.map(({ cells }) => cells[row])));
  const foot = columns[0].total !== undefined && markup`<tfoot>${line(columns.map(({ total }) => total))}</tfoot>`;
  return [
    markup`<div class="table"><table class="${columns.length > 7 && "full"}"><thead><tr>${head}</tr></thead><tbody>${body}</tbody>${foot}</table></div>`,
    rowCount > MOST_ROWS && note(`The first ${MOST_ROWS} of ${fixed(rowCount, 0)} rows: --out writes them all.`),
  ];
}

/** The items in groups by name, in order of first appearance. */
export const groupedBy = <T>(items: readonly T[], name: (item: T) => string): [string, T[]][] => [
  ...groupsOf(items, name),
];

/** The `count` of greatest size, in their own order if that is all of them. */
export const largestOf = <T>(items: readonly T[], count: number, size: (item: T) => number): readonly T[] =>
  items.length <= count ? items : items.toSorted((a, b) => Math.abs(size(b)) - Math.abs(size(a))).slice(0, count);
