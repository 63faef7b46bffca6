// The fenced blocks of a page of the manual, and whether the output that one shows is still true.

const FENCE = /(?<unrun><!-- not run: .*? -->\n\n)?^```(?<language>\w*) ?(?<label>.*)\n(?<body>[^]*?)^```$/dgm;

/**
 * A block whose label is a file's name is that file. Any other `sh`, `js` or `python` block is run, unless a comment
 * says why not, and must fail only if its label is `fails`. A `text` block right after it shows its output.
 */
export function blocksOf(page) {
  const fences = [...page.matchAll(FENCE)];
  return fences.flatMap(({ groups: { unrun, language, label, body }, index, 0: whole }, i) => {
    if (label.includes(".")) return { file: label, body };
    if (unrun || !["sh", "js", "python"].includes(language)) return [];
    const next = fences[i + 1];
    const isShown = next?.groups.language === "text" && page.slice(index + whole.length, next.index).trim() === "";
    const shown = isShown ? { text: next.groups.body, range: next.indices.groups.body } : undefined;
    return { language, body, fails: label === "fails", shown };
  });
}

/** Stands for any number of lines. */
const GAP = "…";

/** Times, and the back end that a machine happens to have, are not compared. Nor are the widths of columns. */
const steady = (line) =>
  line
    .replace(/[\d.,]+ m?s\b/g, "TIME")
    .replace(/back end \w+/, "back end")
    .replace(/-{2,}/g, "-")
    .replace(/\s+/g, " ")
    .trim();

const linesOf = (text) => text.trimEnd().split("\n");
const withoutTimeColumns = (text) => text.replace(/ time ms\n(.+\n)*/g, (table) => table.replace(/\S+$/gm, ""));

export function isTrue(shown, output) {
  const pattern = linesOf(withoutTimeColumns(shown)).map((line) =>
    line === GAP ? "(?:.*\n)*?" : `${steady(line).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")}\n`,
  );
  return new RegExp(`^${pattern.join("")}$`).test(`${linesOf(withoutTimeColumns(output)).map(steady).join("\n")}\n`);
}

/** The output, with gaps at the lines where `shown` has them. A part after a gap begins with the same word as before. */
export function shownAgain(shown, output) {
  if (!shown.includes(GAP)) return `${output.trimEnd()}\n`;
  const lines = linesOf(output);
  const firstWord = (line) => line.trim().split(/\s/)[0];
  let from = 0;
  const parts = shown.split(`${GAP}\n`).map((part, i) => {
    if (part === "") return "";
    const old = linesOf(part);
    if (i > 0) from = lines.findIndex((line, k) => k >= from && firstWord(line) === firstWord(old[0]));
    from += old.length;
    return `${lines.slice(from - old.length, from).join("\n")}\n`;
  });
  return parts.join(`${GAP}\n`);
}
