import { existsSync } from "node:fs";
import { NODE_DRIVERS } from "../../src/node/drivers.js";
import { openBackend } from "../../src/engine/backends.js";
import { missing } from "./needs.js";

// Where Debian's Chromium is installed, its software adapter serves a machine with no GPU.
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";
if (!NODE_DRIVERS.mayHaveGpu() && existsSync(SWIFTSHADER)) process.env.VK_ICD_FILENAMES ??= SWIFTSHADER;

export const openDevice = async (name: any) => (await openBackend(name, NODE_DRIVERS)).device;

/** For `skipIf`: whether the back end cannot run here. */
export const noBackend = async (name: string) =>
  missing(
    `the ${name} back end`,
    await openDevice(name).then(
      (device) => (device.close(), true),
      () => false,
    ),
  );
