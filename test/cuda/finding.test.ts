import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cardsFor, GPUS } from "../../src/engine/cards.js";
import { revalue } from "../../src/index.js";
import { nvrtcCandidates } from "../../src/node/cuda/find-nvrtc.js";
import { bermudans, FLAT_MARKET } from "../support/books.js";
import { ratepath, scratch } from "../support/cli.js";

const file = scratch();
function made(path: string) {
  mkdirSync(dirname(file(path)), { recursive: true });
  return file(path, "");
}

test.each([
  ["CONDA_PREFIX", "conda", "conda/lib/libnvrtc.so.12"],
  ["CUDA_HOME", "toolkit", "toolkit/lib64/libnvrtc.so.13"],
  ["CUDA_PATH", "windows", "windows/bin/x64/nvrtc64_130_0.dll"],
  ["VIRTUAL_ENV", "venv", "venv/lib/python3.12/site-packages/nvidia/cuda_nvrtc/lib/libnvrtc.so.12"],
  ["PYTHONPATH", "target", "target/nvidia/cu13/lib/libnvrtc.so.13"],
  ["HOME", "home", "home/.local/lib/python3.9/site-packages/nvidia/cu13/lib/libnvrtc.so.13"],
  ["PATH", "python/bin", "python/lib64/python3.11/site-packages/nvidia/cuda_nvrtc/lib/libnvrtc.so.12"],
  ["RATEPATH_NVRTC", "given", "given/libnvrtc.so.12"],
  ["RATEPATH_NVRTC", "own.so", "own.so"],
])("%s finds NVRTC in %s", (name, value, library) => {
  made("python/bin/python3");
  const path = made(library);
  expect(nvrtcCandidates({ HOME: file("nobody"), [name]: file(value) })[0]).toBe(path);
});

test("--gpus takes any different numbers, as text or as a list, and nothing else", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(9), { minLength: 1 }), (cards) => {
      for (const given of [cards, cards.join()])
        expect(!GPUS.problem(given, {})).toBe(new Set(cards).size === cards.length);
    }),
    { seed: 1 },
  );
  for (const wrong of ["", "0,", "-1", "1.5", "all,0", "0;1", [], true])
    expect(GPUS.problem(wrong, {})).toContain("such as 0,2");
});

test("webgpu reaches only the first card of a name, and all leaves software out", async () => {
  const names = ["A100", "A100", "llvmpipe", "T4"];
  const drivers: any = { cards: async () => names.map((name) => ({ name, software: name === "llvmpipe" })) };
  expect((await cardsFor("cuda", "all", drivers)).cards).toEqual([0, 1, 3]);
  const warnings = [expect.stringContaining("only the first"), expect.stringContaining("A100, T4")];
  expect(await cardsFor("webgpu", "all", drivers)).toEqual({ cards: [0, 3], warnings });
  await expect(cardsFor("webgpu", [1], drivers)).rejects.toThrow("--backend cuda reaches each");
});

test("a CPU's back end says that it does not use --gpus", async () => {
  const options = { market: FLAT_MARKET, sigma: 0.01, paths: 1024, portfolio: bermudans(1) };
  expect((await revalue({ ...options, backend: "wasm", gpus: [0] })).warnings).toEqual(["--gpus is not used by wasm"]);
});

test("--write-kernels is for cuda alone", async () => {
  const { status, stderr } = await ratepath("devices", "--write-kernels", file("kernels"));
  expect([status, stderr]).toEqual([2, expect.stringContaining("--backend cuda beside it")]);
});
