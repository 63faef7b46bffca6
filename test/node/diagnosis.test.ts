import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import util from "node:util";
import { describe, expect, test } from "vitest";
import { NODE_DRIVERS } from "../../src/node/drivers.js";
import { gpuRemedy, loadRemedy, showsGpu } from "../../src/node/gpu/diagnosis.js";
import { noBackend } from "../support/devices.js";
import { missing } from "../support/needs.js";

const DAWN = fileURLToPath(new URL("../../node_modules/webgpu/dist", import.meta.url));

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
  ["webgpu", "/lib64/libstdc++.so.6: version `GLIBCXX_3.4.30' not found", "RHEL 9 has only GCC 11's"],
  ["webgpu", "dawn.node (built for macOS 26.0 which is newer than running OS)", "macOS 26"],
  ["webgpu", "The specified module could not be found.\r\ndawn.node", "Visual C++ Redistributable"],
  ["@tensorflow/tfjs-node-gpu", "libcudart.so.11.0: cannot open shared object file", "CUDA 11.2 and cuDNN 8.1"],
  ["webgpu", "invalid ELF header", "npm install webgpu"],
])("%s that says %s has its remedy", (name, said, remedy) => expect(loadRemedy(name, said)).toContain(remedy));

describe.skipIf(missing("the package webgpu", existsSync(DAWN)))("Dawn's binaries need what the remedies say", () => {
  const binary = (platform: string) => readFileSync(join(DAWN, platform, "dawn.node"));

  test.each(["linux-x64", "linux-arm64"])("on %s", (platform) => {
    const text = binary(platform).toString("latin1");
    const latest = (name: RegExp) => Math.max(...[...text.matchAll(name)].map(([, minor]) => Number(minor)));
    const remedy = loadRemedy("webgpu", "GLIBCXX_3.4.30");
    expect(remedy).toContain(`GLIBCXX_3.4.${latest(/GLIBCXX_3\.4\.(\d+)/g)})`);
    expect(remedy).toContain(`glibc 2.${latest(/GLIBC_2\.(\d+)/g)}.`);
  });

  test("on macOS", () => {
    // Mach-O's LC_BUILD_VERSION: the command, its size, the platform, then the least version, whose major is its upper half.
    const bytes = binary("darwin-universal");
    const command = bytes.indexOf(Buffer.from("320000002000000001000000", "hex"));
    expect(loadRemedy("webgpu", "Symbol not found")).toContain(`macOS ${bytes.readUInt16LE(command + 14)} or later`);
  });

  test("on Windows", () => expect(binary("win32-x64").includes("MSVCP140.dll")).toBe(true));
});

test.skipIf(await noBackend("tfjs"))("TensorFlow's binding finds what Node 23 removed", async () => {
  const removed: any = util;
  delete removed.isNullOrUndefined;
  await NODE_DRIVERS.tensorFlow();
  expect([null, undefined, 0].map(removed.isNullOrUndefined)).toEqual([true, true, false]);
});
