/** Our own illustrative market, from the files that `init` writes. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { init, readCurve, readVols } from "ratepath";

export async function exampleMarket() {
  const dir = mkdtempSync(join(tmpdir(), "ratepath-example-"));
  try {
    await init({ dir });
    return { curve: await readCurve(join(dir, "curve.csv")), vols: await readVols(join(dir, "vols.csv")) };
  } finally {
    rmSync(dir, { recursive: true });
  }
}
