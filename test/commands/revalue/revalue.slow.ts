import { expect, it } from "vitest";
import { ratepathJson, scratch } from "../../support/cli.js";
import { noBackend } from "../../support/devices.js";
import { NEGATIVE_MARKETS, onMarkets } from "../../support/markets.js";
import { referenceFile } from "../../support/needs.js";
import { largest } from "../../support/reference.js";

const file = scratch();
const noGpu = await noBackend("webgpu");

onMarkets(NEGATIVE_MARKETS, ({ flags: marketFlags }) => {
  it.skipIf(noGpu)("wasm and WebGPU value the reference book within 0.2 bp of each other", async () => {
    const flags = ["--portfolio", referenceFile("book.csv"), ...marketFlags(file)];
    const on = (backend: string) => ratepathJson("revalue", ...flags, "--paths", "1024", "--backend", backend);
    const [wasm, webgpu] = [await on("wasm"), await on("webgpu")];
    expect([wasm.backend, webgpu.backend, webgpu.trades.length]).toEqual(["wasm", "webgpu", 22]);
    expect(largest(wasm.trades.map(({ value }: any, i: number) => value - webgpu.trades[i].value))).toBeLessThan(20);
  });
});
