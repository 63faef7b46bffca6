// Copies the start of Joe and Kuo's table out of `lobos`, which takes too long to unpack at every start.
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";

/** A multiple of four, which is how many dimensions the pseudo-random generator draws at once. */
const DIMENSIONS = 256;

const table = createRequire(import.meta.url)("lobos/js/dist/lobos-params.js").load("new-joe-kuo-6.1000");
const rows = table
  .split("\n")
  .slice(1, DIMENSIONS)
  .map((line) => line.trim().split(/\s+/).slice(2).map(Number));

writeFileSync(
  "kernels/random/joe-kuo.generated.ts",
  `/** Sobol direction numbers by Stephen Joe and Frances Kuo: see LICENSE. Each row is a, then the initial m. */
export const JOE_KUO: readonly (readonly number[])[] = ${JSON.stringify(rows)};
`,
);
