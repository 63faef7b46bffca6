import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const IMPORT = /(?:^(?:import|export) [^;]*?from |import\()"(\.[^"]*)\.js"/gm;

test("no file imports itself by way of others, even for a type", () => {
  const files = ["src", "kernels"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).flatMap((name) =>
      name.endsWith(".ts") ? join(folder, name) : [],
    ),
  );
  const imports = new Map(
    files.map((file) => [
      file,
      [...readFileSync(file, "utf8").matchAll(IMPORT)].map(([, path]) => join(dirname(file), `${path}.ts`)),
    ]),
  );
  const circles: string[] = [];
  const done = new Set<string>();
  function visit(file: string, way: string[]) {
    if (way.includes(file)) circles.push([...way.slice(way.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) for (const next of imports.get(file) ?? []) visit(next, [...way, file]);
    done.add(file);
  }
  for (const file of files) visit(file, []);
  expect([...imports.values()].flat().length).toBeGreaterThan(1000);
  expect(circles).toEqual([]);
});
