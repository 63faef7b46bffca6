/** Text for a person: numbers, aligned tables, warnings and progress. */
import { fixed } from "../math/figure-text.js";
import type { Table } from "./table.js";

/** Control characters in a user's text could move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");

/** `more` is a line between the rows and the total. */
export function textTable({ columns }: Table, more?: string): string {
  const laid = columns.map(({ title, isLabel, cells, total }) => {
    const texts = [...cells, ...(total === undefined ? [] : [total])].map((cell) =>
      printable(cell).replaceAll("\n", " "),
    );
    const width = texts.reduce((most, cell) => Math.max(most, cell.length), title.length);
    const rule = "-".repeat(width);
    const lines = [title, rule, ...(total === undefined ? texts : texts.toSpliced(-1, 0, rule))];
    return lines.map((cell) => (isLabel ? cell.padEnd(width) : cell.padStart(width)));
  });
  const lines = (laid[0] ?? []).map((_, line) =>
    laid
      .map((column) => column[line])
      .join("  ")
      .trimEnd(),
  );
  return (more ? lines.toSpliced(-2, 0, more) : lines).join("\n");
}

/** Paragraphs and tables, without those that are missing or empty. */
export const paragraphs = (...parts: (string | Table | false | undefined)[]): string =>
  parts
    .map((part) => (typeof part === "object" ? textTable(part) : part))
    .filter(Boolean)
    .join("\n\n");

export const engineText = ({ backend, paths, seed }: { backend: string; paths: number; seed: number }): string =>
  `back end ${backend}, ${fixed(paths, 0)} paths, seed ${seed}`;

let progressShown = false;

export function clearProgress(): void {
  if (progressShown) process.stderr.write("\r\x1b[K");
  progressShown = false;
}

export const warned = new Set<string>();

/** Once each, since a streamed file is read twice. */
export function warn(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  clearProgress();
  process.stderr.write(`warning: ${printable(message)}\n`);
}

const PROGRESS_AFTER_MS = 700;
const PROGRESS_EVERY_MS = 250;

/** Returns a function that is told how far the work has got. A terminal shows that once the work has proved long. */
export function progress(what: string): (done: number, count: number) => void {
  if (!process.stderr.isTTY) return () => {};
  const started = performance.now();
  let latest = { done: 0, count: 0 };
  const timer = setInterval(() => {
    const { done, count } = latest;
    const elapsed = performance.now() - started;
    if (elapsed < PROGRESS_AFTER_MS) return;
    const left = done > 0 ? `, about ${Math.ceil((elapsed * (count - done)) / done / 1000)} s left` : "";
    const state = count === 0 ? `reading ${what}` : `${fixed(done, 0)} of ${fixed(count, 0)} ${what}${left}`;
    process.stderr.write(`\r\x1b[K${state} (${Math.round(elapsed / 1000)} s)`);
    progressShown = true;
  }, PROGRESS_EVERY_MS).unref();
  return (done, count) => {
    latest = { done, count };
    if (done < count) return;
    clearInterval(timer);
    clearProgress();
  };
}
