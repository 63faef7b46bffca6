// npm run bench -- [names] [--backend webgpu] [--full]. Prints a Markdown table, a row at a time.
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";

const NAMES = ["steps", "bermudans", "mortgage", "smile", "traffic", "tape", "scaling", "prepayment"];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { backend: { type: "string", default: "wasm" }, full: { type: "boolean", default: false } },
});
const unknown = positionals.find((name) => !NAMES.includes(name));
if (unknown) {
  console.error(`There is no benchmark ${unknown}: choose among ${NAMES.join(", ")}.`);
  process.exit(2);
}

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}, back end ${values.backend}\n`,
);
console.log("| work | ratepath | beside | ratio | note |\n|---|---|---|---|---|");
let absent = false;
for (const name of positionals.length > 0 ? positionals : NAMES) {
  for (const { work, ours, peer, ratio, note } of await (await import(`./${name}.js`)).run(values)) {
    console.log(`| ${[work, ours, peer, ratio, note].join(" | ")} |`);
    absent ||= peer === "not installed";
  }
}
if (absent)
  console.log(
    "\nA peer is not installed. On Debian: apt-get install quantlib-python libquantlib0-dev g++ python3-numpy",
  );
