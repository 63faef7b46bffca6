import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

test("no file of tests is a copy of another", () => {
  const folder = fileURLToPath(new URL(".", import.meta.url));
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(test|slow)\.ts$/.test(name),
  );
  const texts = names.map((name) => readFileSync(join(folder, name), "utf8"));
  expect(names).toContain("copies.test.ts");
  expect(names.filter((_, i) => texts.indexOf(texts[i]) < i)).toEqual([]);
});
