// Installs what is missing, then compiles and bundles into dist. Each step costs little when there is nothing to do.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(command, args, shell = false) {
  // Standard output stays clean for `npm start -- --json` and `npm pack --json`.
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
if (Object.keys({ ...dependencies, ...devDependencies }).some((name) => !existsSync(`node_modules/${name}`))) {
  run("npm", ["ci", "--ignore-scripts", "--include=dev"], process.platform === "win32");
}
if (!existsSync("kernels/random/joe-kuo.generated.ts")) run(process.execPath, ["scripts/sobol-directions.js"]);
run(process.execPath, ["node_modules/typescript/bin/tsc"]);
await import("./bundle.js");
