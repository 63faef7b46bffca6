// Bundles the compiled command line into dist/bin: loading a hundred modules takes longer than a small valuation.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/bin";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

const OPTIONS = {
  // What threads and child processes run is looked for beside the code that starts them.
  entryPoints: {
    ratepath: "dist/src/cli/main.js",
    thread: "dist/src/node/thread.js",
    "reader-thread": "dist/src/node/reader-thread.js",
    child: "dist/src/node/child.js",
    watchdog: "dist/src/node/watchdog.js",
    "gpu-host": "dist/src/node/gpu-host.js",
  },
  outdir: FOLDER,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Every run parses its flags. The other packages load on demand.
  external: Object.keys(dependencies).filter((name) => name !== "yargs-parser"),
  metafile: true,
  write: false,
};

const { inputs } = (await build(OPTIONS)).metafile;

/** The modules that load with these, lazy imports aside. */
function loadedWith(...roots) {
  const found = new Set(roots);
  for (const path of found) {
    for (const { path: next, kind, external } of inputs[path].imports) {
      if (kind === "import-statement" && !external) found.add(next);
    }
  }
  return [...found];
}

/** What a plain valuation loads below the commands. */
const CORE = loadedWith("dist/src/commands/revalue/cli.js", "dist/kernels/backends/wasm/device.js").filter(
  (path) => !path.startsWith("dist/src/commands/"),
);

/**
 * esbuild makes a file for each set of lazy imports that share some code, and would cut the core into sixty. If every
 * lazy import needs all of it, it stays in a few. No command's own code is in it.
 */
const keepCoreWhole = {
  name: "keep-core-whole",
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) =>
      kind === "dynamic-import" ? { namespace: "lazy", path: relative(".", join(resolveDir, path)) } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `${CORE.map((file) => `import "./${file}";`).join("")} export * from ${JSON.stringify(`./${path}`)};`,
      resolveDir: resolve("."),
    }));
  },
};

const { outputFiles, metafile } = await build({ ...OPTIONS, plugins: [keepCoreWhole] });

const packages = Object.keys(metafile.inputs).flatMap(
  (path) => path.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
const licences = [...new Set(packages)].sort().map((folder) => {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} is bundled, and has no licence file`);
  return `${basename(folder)}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
});

const files = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
files.set("LICENSES.txt", `The licences of the packages that are bundled here.\n\n${licences.join("\n\n")}`);

// Only what changed is touched, so that a build does not disturb a run that is under way.
mkdirSync(FOLDER, { recursive: true });
for (const [name, text] of files) {
  const path = join(FOLDER, name);
  if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
  writeFileSync(path, text, { mode: name === "ratepath.js" ? 0o755 : 0o644 });
}
for (const name of readdirSync(FOLDER)) if (!files.has(name)) rmSync(join(FOLDER, name));
