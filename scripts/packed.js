// The package as a user gets it.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Returns the path of the tarball, in `folder`. */
export function pack(folder) {
  const said = execFileSync("npm", ["pack", "--json", "--pack-destination", folder], {
    cwd: ROOT,
    encoding: "utf8",
    stdio: "pipe",
  });
  return join(folder, Object.values(JSON.parse(said))[0].filename);
}

/** Makes `folder` a project that depends on it. `env` is that of the npm that installs. */
export function installPacked(folder, flags = [], env = process.env) {
  writeFileSync(join(folder, "package.json"), '{ "private": true }');
  const args = ["install", "--no-audit", "--prefer-offline", ...flags, pack(folder)];
  execFileSync("npm", args, { cwd: folder, env, encoding: "utf8", stdio: "pipe" });
}
