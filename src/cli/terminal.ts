/** Text for a person: numbers, aligned tables, warnings and progress. */
import { fixed, type Column } from "../io/figure-text.js";

export { fixed, percent, type Column } from "../io/figure-text.js";

/** Control characters in a user's text could move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, "\uFFFD");

/** The first `labels` columns are set left and the others right. A column with nothing in it is left out. */
export function table<Row>(rows: readonly Row[], columns: readonly Column<Row>[], labels = 1): string {
  const filled = columns.flatMap(([title, text], i) => {
    const cells = rows.map((row) => printable(text(row)).replaceAll("\n", " "));
    if (cells.every((cell) => cell === "")) return [];
    const width = cells.reduce((most, cell) => Math.max(most, cell.length), title.length);
    return [
      [title, "-".repeat(width), ...cells].map((cell) => (i < labels ? cell.padEnd(width) : cell.padStart(width))),
    ];
  });
  return (filled[0] ?? [])
    .map((_, line) =>
      filled
        .map((column) => column[line])
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** Paragraphs, without those that are missing. */
export const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join("\n\n");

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
