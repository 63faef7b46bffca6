import { describe, expect, it } from "vitest";
import { ratepathJson } from "../../support/cli.js";
import { noBackend } from "../../support/devices.js";
import { noRealData, realData, referenceFile } from "../../support/needs.js";
import { EUR, largest } from "../../support/reference.js";

const noGpu = await noBackend("webgpu");

describe.skipIf(noRealData() || noGpu)("the reference book", () => {
  it("is valued by wasm and by WebGPU, within 0.2 bp of each other, on negative rates", async () => {
    const flags = [
      "--portfolio",
      referenceFile("book.csv"),
      "--curve",
      realData(`${EUR}/curve.csv`),
      "--vols",
      realData(`${EUR}/vols.csv`),
    ];
    const on = (backend: string) => ratepathJson("revalue", ...flags, "--paths", "1024", "--backend", backend);
    const [wasm, webgpu] = [await on("wasm"), await on("webgpu")];
    expect([wasm.backend, webgpu.backend, webgpu.trades.length]).toEqual(["wasm", "webgpu", 22]);
    expect(largest(wasm.trades.map(({ value }: any, i: number) => value - webgpu.trades[i].value))).toBeLessThan(20);
  });
});
