import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { afterAll } from "vitest";

/** A function that saves content in a folder of its own, which goes when the test file ends. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), "ratepath-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (content: string | Uint8Array, name = "input.csv") => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** A workbook of sheets of rows. A cell is text, a number, `{ percent }` or `{ serial }`, a date. */
export function workbook(sheets: Record<string, any[][]>) {
  const strings: string[] = [];
  const cell = (value, column, row) => {
    const place = `r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (value === "") return "";
    if (typeof value === "string") return `<c ${place} t="s"><v>${strings.push(value) - 1}</v></c>`;
    return `<c ${place} s="${value.percent ? 1 : value.serial ? 2 : 0}"><v>${value.percent ?? value.serial ?? value}</v></c>`;
  };
  const names = Object.keys(sheets);
  const parts = {
    "xl/workbook.xml": `<workbook><sheets>${names.map((name, i) => `<sheet name="${name}" r:id="r${i}"/>`).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, i) => `<Relationship Id="r${i}" Target="worksheets/s${i}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd\\.mm\\.yyyy"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
  };
  names.forEach((name, i) => {
    const rows = sheets[name].map(
      (cells, row) => `<row r="${row + 1}">${cells.map((value, column) => cell(value, column, row)).join("")}</row>`,
    );
    parts[`xl/worksheets/s${i}.xml`] = `<worksheet><sheetData>${rows.join("")}</sheetData></worksheet>`;
  });
  parts["xl/sharedStrings.xml"] = `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`;
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), {
    mtime: "2024-01-01",
  });
}

/** A reader's result without the places that it came from. */
export const withoutSources = (value) =>
  JSON.parse(
    JSON.stringify(value, (key, inner) =>
      key === "source" ? undefined : typeof inner === "number" ? +inner.toPrecision(13) : inner,
    ),
  );
