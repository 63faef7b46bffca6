import util from "node:util";
import { expect, test } from "vitest";
import { NODE_DRIVERS } from "../../src/node/drivers.js";
import { gpuRemedy, loadRemedy, showsGpu } from "../../src/node/gpu/diagnosis.js";
import { noBackend } from "../support/devices.js";

const machine = (more: object) => ({ platform: "linux", devices: ["null"], container: false, vulkan: true, ...more });

test.each([
  [["nvidia3", "nvidiactl"], true],
  [["dri"], true],
  [["dxg"], true],
  [["nvidiactl", "nvidia-uvm"], false],
])("%s in /dev shows a GPU: %s", (devices, shown) => expect(showsGpu(machine({ devices }))).toBe(shown));

test.each([
  [{ container: true }, /no GPU in \/dev.*--gpus all/],
  [{ container: true, devices: ["nvidia2"], capabilities: "compute,utility" }, /graphics capability/],
  [{ container: true, devices: ["nvidia2"], capabilities: "all" }, /^install your GPU's Vulkan driver[^,]*$/],
  [{ devices: ["dri"], vulkan: false }, /mesa-vulkan-drivers.*libvulkan1/],
])("a machine with %j is told what it lacks", (facts, remedy) => expect(gpuRemedy(machine(facts))).toMatch(remedy));

test.each([
  ["webgpu", "libc.so.6: version `GLIBC_2.34' not found", "glibc 2.34"],
  ["@tensorflow/tfjs-node-gpu", "libcudart.so.11.0: cannot open shared object file", "CUDA 11.2 and cuDNN 8.1"],
  ["webgpu", "invalid ELF header", "npm install webgpu"],
])("%s that says %s has its remedy", (name, said, remedy) => expect(loadRemedy(name, said)).toContain(remedy));

test.skipIf(await noBackend("tfjs"))("TensorFlow's binding finds what Node 23 removed", async () => {
  const removed: any = util;
  delete removed.isNullOrUndefined;
  await NODE_DRIVERS.tensorFlow();
  expect([null, undefined, 0].map(removed.isNullOrUndefined)).toEqual([true, true, false]);
});
