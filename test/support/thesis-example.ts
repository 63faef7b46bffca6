import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { node } from "./cli.js";
import { referenceFile } from "./needs.js";

export const runThesis = (...args: string[]) =>
  node([fileURLToPath(new URL("../../examples/kuijpers.js", import.meta.url)), ...args]);

/** The example's tables, by their titles up to the colon. A cell is our figure, with the thesis's in brackets. */
export async function thesisTables(names: string) {
  const { stdout, stderr } = await runThesis(referenceFile("kuijpers"), ...names.split(" "));
  expect(stderr).toBe("");
  const tables = stdout.split(/\n(?=(?:Table|Figure|Section) [\d.]+:)/).slice(1);
  return Object.fromEntries(
    tables.map((text) => {
      const [title, body] = text.trim().split("\n\n");
      const rows = body
        .split("\n")
        .slice(1)
        .map((line) => ({
          label: line.split(/\s\s/)[0],
          columns: line
            .split(/\s{2,}/)
            .slice(1)
            .map(parseFloat),
          cells: [...line.matchAll(/(\S+) \((\S+)\)/g)].map(([, ours, theirs]) => ({ ours: +ours, theirs: +theirs })),
        }));
      return [title.split(":")[0].replace("Table ", ""), rows];
    }),
  );
}

/** `tolerances` are in hundredths of the table's unit, by column. */
export function expectWithin(table: any[], rows: number, tolerances: (number | undefined)[]) {
  expect(table).toHaveLength(rows);
  for (const { label, cells } of table) {
    tolerances.forEach((tolerance, i) => {
      const gap = 100 * Math.abs(cells[i].ours - cells[i].theirs);
      if (tolerance) expect(gap, `${label} column ${i}`).toBeLessThan(tolerance + 1e-9);
    });
  }
}
