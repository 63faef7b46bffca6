import type { Highs } from "highs";
import { InputError } from "../errors.js";
import { explainNoRoom } from "../../kernels/backends/wasm/room.js";

let solver: Promise<Highs> | undefined;

/** HiGHS is large, so it loads when it is first needed. `refusal` is what a browser is told. */
export async function loadHighs(refusal: string): Promise<Highs> {
  // The package types its ES module as CommonJS, which puts the loader one `default` too deep.
  const { default: load } = (await import("highs")) as unknown as { default: () => Promise<Highs> };
  // package.json has bundlers for the browser leave it out.
  if (typeof load !== "function") throw new InputError(refusal);
  return (solver ??= load().catch(explainNoRoom));
}
