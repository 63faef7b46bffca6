import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { referenceFile } from "../support/needs.js";

const script = fileURLToPath(new URL("../../examples/kuijpers.js", import.meta.url));
const run = (...args: string[]) => spawnSync(process.execPath, [script, ...args], { encoding: "utf8" });

test("the thesis example names a folder that holds no quotes", () => {
  const { status, stderr } = run("nowhere");
  expect(status).toBe(2);
  expect(stderr).toMatch(/nowhere.curve-2000-02-29.csv/);
});

describe("the thesis example", () => {
  const tables: Record<string, { label: string; cells: { ours: number; theirs: number }[] }[]> = {};

  beforeAll(() => {
    const { stdout, stderr } = run(referenceFile("kuijpers"));
    expect(stderr).toBe("");
    for (const text of stdout.trim().split("\nTable ").slice(1)) {
      tables[text.slice(0, 3)] = text
        .trim()
        .split("\n")
        .slice(2)
        .map((line) => ({
          label: line.split(/\s\s/)[0],
          cells: [...line.matchAll(/(\S+) \((\S+)\)/g)].map(([, ours, theirs]) => ({ ours: +ours, theirs: +theirs })),
        }));
    }
  });

  /** `tolerances` are in basis points, by column. */
  function expectWithin(name: string, rows: number, tolerances: (number | undefined)[]) {
    expect(tables[name]).toHaveLength(rows);
    for (const { label, cells } of tables[name]) {
      tolerances.forEach((tolerance, i) => {
        const gap = 100 * Math.abs(cells[i].ours - cells[i].theirs);
        if (tolerance) expect(gap, `${name} ${label} column ${i}`).toBeLessThan(tolerance + 1e-9);
      });
    }
  }

  test("prints every table", () => {
    expect(Object.keys(tables).join(" ")).toBe("2.2 5.1 5.2 5.3 6.1 6.2 7.1 7.2 7.3 7.4 7.5 7.6 7.7");
  });

  test.each(["7.1", "7.2"])("holds Table %s", (name) => {
    expectWithin(name, 18, [2, 2.5, undefined, 7]);
    tables[name].forEach(({ label, cells: [, , { ours, theirs }] }, row) => {
      const interestOnly = tables[name][row - (row % 9) + 6 + (row % 3)].cells[2].theirs;
      const [low, high] = label.includes("bullet")
        ? [theirs - 0.04, theirs + 0.04]
        : [theirs - 0.02, interestOnly + 0.02];
      expect(ours, label).toBeGreaterThanOrEqual(low);
      expect(ours, label).toBeLessThanOrEqual(high);
    });
  });

  test.each(["7.4", "7.5"])("holds the two-factor Table %s", (name) => expectWithin(name, 18, [2, 2.5, 7]));

  test.each(["5.1", "5.2", "5.3"])("holds Table %s", (name) => expectWithin(name, 3, [2, 4, 4, 7, 2, 4, 4, 7]));

  test("puts each ten-year amortising loan between the thesis's bounds", () => {
    const amortising = tables["7.1"].filter(({ label }) => !label.includes("bullet"));
    expect(amortising).toHaveLength(12);
    amortising.forEach(({ cells }, row) => {
      const [lower, upper] = tables["6.2"][row % 6].cells.slice(row < 6 ? 0 : 2);
      expect(cells[2].ours).toBeGreaterThan(lower.theirs);
      expect(cells[2].ours).toBeLessThan(upper.theirs);
    });
  });

  test("has fair-rate volatilities within 1.5 bp of Table 7.7", () => expectWithin("7.7", 3, Array(8).fill(1.5)));
});
