// node scripts/manual/run.js [--update] [PAGE …]
// Follows the manual as a new user would, from the packed package in an empty folder, and fails where it is untrue.
// --update rewrites the output that is shown, and photographs the reports for docs/pictures.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { chromium } from "playwright-core";
import { installPacked, ROOT } from "../packed.js";
import { blocksOf, isTrue, shownAgain } from "./blocks.js";

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)];
const RUNNERS = {
  sh: ["bash", "-e", "-c"],
  js: [process.execPath, "--input-type=module", "-e"],
  python: ["/usr/bin/python3", "-c"],
};

const { values, positionals } = parseArgs({ allowPositionals: true, options: { update: { type: "boolean" } } });
const project = mkdtempSync(join(tmpdir(), "ratepath-manual-"));
process.on("exit", () => rmSync(project, { recursive: true, force: true }));
const env = { ...process.env, PATH: join(project, "node_modules/.bin") + delimiter + process.env.PATH };

/** Standard output and standard error, as a terminal would mix them. */
function outputOf(language, body, cwd) {
  const { status, stdout } = spawnSync("bash", ["-c", '"$@" 2>&1', "-", ...RUNNERS[language], body], { cwd, env });
  return { failed: status !== 0, output: String(stdout) };
}

async function photograph(report, picture) {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  const page = await browser.newPage({ viewport: { width: 1200, height: 1040 } });
  await page.goto(pathToFileURL(report).href);
  await page.screenshot({ path: picture });
  await browser.close();
}

/** Returns what is wrong with a page. One that does not run `ratepath init` itself starts with its files. */
async function follow(name) {
  const folder = mkdtempSync(join(project, "page-"));
  let page = readFileSync(join(ROOT, name), "utf8");
  const blocks = blocksOf(page);
  if (!blocks.some(({ body }) => body.includes("ratepath init"))) outputOf("sh", "ratepath init", folder);
  const [faults, rewrites] = [[], []];
  for (const { file, language, body, fails, shown } of blocks) {
    if (file) {
      writeFileSync(join(folder, file), body);
      continue;
    }
    const { failed, output } = outputOf(language, body, folder);
    const isStale = shown && !isTrue(shown.text, output);
    if (failed !== fails) faults.push(`${name}: this ${failed ? "fails" : "should fail"}:\n${body}\n${output}`);
    else if (isStale && values.update) rewrites.unshift([...shown.range, shownAgain(shown.text, output)]);
    else if (isStale) faults.push(`${name}: the output of\n${body}\nis now\n${output}`);
  }
  for (const [from, to, text] of rewrites) page = page.slice(0, from) + text + page.slice(to);
  if (rewrites.length > 0) writeFileSync(join(ROOT, name), page);
  for (const [, picture] of values.update ? page.matchAll(/pictures\/([\w-]+)\.png/g) : []) {
    const report = join(folder, `${picture}.html`);
    if (existsSync(report)) await photograph(report, join(ROOT, `docs/pictures/${picture}.png`));
  }
  console.log(`${name}: ${blocks.length} blocks, ${faults.length} untrue`);
  return faults;
}

installPacked(project);
const faults = [];
for (const name of positionals.length > 0 ? positionals : PAGES)
  if (name.endsWith(".md")) faults.push(...(await follow(name)));
faults.forEach((fault) => console.error(`\n${fault}`));
process.exitCode = faults.length > 0 ? 1 : 0;
