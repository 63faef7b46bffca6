/** The real NVRTC on every kernel. It needs no card. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { checkedKernels, recording } from "../../dist/src/commands/devices/cuda-kernels.js";
import { NODE } from "../../dist/src/node/platform.js";
import { Nvrtc } from "../../src/node/cuda/nvrtc.js";
import { loadKoffi } from "../../src/node/koffi.js";
import { ratepathJson, scratch } from "../support/cli.js";
import { RUNS } from "./every-command.js";
import { noNvrtc, NVRTCS } from "./stand-in.js";

const file = scratch();
const nameIn = (text: string) => /ratepath_(\w+)\(/.exec(text)![1];

describe.skipIf(noNvrtc())("NVRTC", () => {
  const kernels = new Set<string>();
  beforeAll(async () => {
    const drivers = recording(NODE.drivers, ({ text }) => kernels.add(text));
    for (const { run } of RUNS) await run("cuda", { ...NODE, drivers });
    for (const text of (await checkedKernels(NODE)).values()) kernels.add(text);
  });

  // The oldest compiler has the oldest card, and the newest the others.
  test.each([75, 80, 90])("compiles every kernel for sm_%i, and nine in ten do not spill", async (target) => {
    const nvrtc = new Nvrtc(await loadKoffi(), NVRTCS.at(target === 75 ? 0 : -1)!);
    const spilling = [...kernels].filter((text) => {
      const { cubin, log } = nvrtc.compile(text, target, ["--ptxas-options=-v"]);
      expect([cubin.toString("latin1", 1, 4), log], nameIn(text)).toEqual([
        "ELF",
        expect.stringMatching(/spill stores/),
      ]);
      return !/ 0 bytes stack frame, 0 bytes spill stores/.test(log);
    });
    const wanted = [
      "price",
      "adjoint_of_watched_price",
      "loan_value_false",
      "solve",
      "netting",
      "inner",
      "coarse_trees_true",
    ];
    expect([...kernels].map(nameIn)).toEqual(expect.arrayContaining(wanted));
    expect(spilling.length).toBeLessThan(kernels.size / 10);
    expect(spilling.map(nameIn).filter((name) => /price|loan/.test(name))).toEqual([]);
  });

  test("each file of --write-kernels compiles alone, with no warning", async () => {
    const folder = file("new/kernels");
    const { kernels: names } = await ratepathJson("devices", "--backend", "cuda", "--write-kernels", folder);
    expect(readdirSync(folder)).toEqual(names);
    expect(names.length).toBeGreaterThan(40);
    const nvrtc = new Nvrtc(await loadKoffi(), NVRTCS[0]);
    for (const name of names) expect(nvrtc.compile(readFileSync(join(folder, name), "utf8"), 90).log, name).toBe("");
  });

  test("says why a source does not compile, and takes an earlier card's code for a card that it does not know", async () => {
    const nvrtc = new Nvrtc(await loadKoffi(), NVRTCS[0]);
    expect(() => nvrtc.compile("no such thing", 80)).toThrow(/cannot compile a kernel \(kernel.cu\(1\): error/);
    expect([86, 99, 990].map((card) => nvrtc.targetFor(card))).toEqual([86, 90, undefined]);
  });
});
