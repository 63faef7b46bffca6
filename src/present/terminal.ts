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

/** The last line of a simulation's text. */
export const modelAndEngine = (run: Parameters<typeof engineText>[0] & { model: string }): string =>
  `${run.model}, ${engineText(run)}`;

let progressShown = false;

export function clearProgress(): void {
  if (progressShown) process.stderr.write("\r\x1b[K");
  progressShown = false;
}

export const warned = new Set<string>();

/** Writes a warning to standard error. A repeat is dropped, since a streamed file is read twice. */
export function warn(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  clearProgress();
  process.stderr.write(`warning: ${printable(message)}\n`);
}

const PROGRESS_AFTER_MS = 700;
const PROGRESS_EVERY_MS = 250;
const BAR_WIDTH = 20;

function progressText(phase: string, done: number, count: number | undefined, seconds: number): string {
  if (!count) return done > 0 ? `${phase}: ${fixed(done, 0)}` : phase;
  const bar = "#".repeat(Math.floor((BAR_WIDTH * done) / count)).padEnd(BAR_WIDTH, "-");
  const left = done > 0 ? `, about ${Math.ceil((seconds * (count - done)) / done)} s left` : "";
  return `[${bar}] ${phase}: ${fixed(done, 0)} of ${fixed(count, 0)}${left}`;
}

/**
 * Returns a function that is told of each phase of some work, and how far it has got. A terminal shows that once the
 * work has proved long, and until the phase `last` is done.
 */
export function phases(first: string, last: string): (phase: string, done: number, count?: number) => void {
  if (!process.stderr.isTTY) return () => {};
  const started = performance.now();
  let latest = { phase: first, since: started, done: 0, count: undefined as number | undefined };
  const timer = setInterval(() => {
    const { phase, since, done, count } = latest;
    const now = performance.now();
    if (now - started < PROGRESS_AFTER_MS) return;
    const line = `${progressText(phase, done, count, (now - since) / 1000)} (${Math.round((now - started) / 1000)} s)`;
    // A line that wraps could not be written over.
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || Infinity) - 1)}`);
    progressShown = true;
  }, PROGRESS_EVERY_MS).unref();
  return (phase, done, count) => {
    latest = { phase, since: phase === latest.phase ? latest.since : performance.now(), done, count };
    if (phase !== last || done !== count) return;
    clearInterval(timer);
    clearProgress();
  };
}

/** Shows the progress of work that has one phase. */
export function progress(what: string): (done: number, count: number) => void {
  const tell = phases(what, what);
  return (done, count) => tell(what, done, count);
}
