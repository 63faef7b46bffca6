// Bundles the live page and serves it on this machine alone: npm run live [-- PORT]
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const folder = fileURLToPath(new URL(".", import.meta.url));
const bundler = await context({
  absWorkingDir: folder,
  entryPoints: ["page.js", "pricer.js"],
  outdir: "bundle",
  bundle: true,
  format: "esm",
  write: false,
});
const [asked] = process.argv.slice(2);
const { port } = await bundler.serve({ servedir: folder, host: "127.0.0.1", port: asked && Number(asked) });
console.log(`The page is at http://127.0.0.1:${port}/ until you press Ctrl-C.`);
