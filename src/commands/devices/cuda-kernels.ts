/** The CUDA C of the kernels that some work runs. It needs no card: the work runs on one that computes nothing. */
import type { CudaContext } from "../../../kernels/backends/cuda/context.js";
import { openCuda } from "../../../kernels/backends/cuda/device.js";
import type { CudaSource } from "../../../kernels/backends/cuda/source.js";
import type { Drivers } from "../../engine/drivers.js";
import { LocalRunner } from "../../engine/local-runner.js";
import type { Platform } from "../../engine/platform.js";
import { figuresOn } from "./check.js";

const nothing = (): void => {};
const BLANK = { description: "no card", software: true, identity: "" };

/** Drivers whose `cuda` reads back zeros, and tells of each kernel. */
export function recording(drivers: Drivers, onKernel: (source: CudaSource) => void): Drivers {
  const context: CudaContext = {
    totalBytes: 2 ** 34,
    allocate: () => 0,
    pin: (bytes) => ({ memory: new ArrayBuffer(bytes), upload: nothing, download: nothing }),
    async load(source) {
      onKernel(source);
      return { launch: nothing, unload: nothing };
    },
    isIdle: () => true,
    free: nothing,
    clear: nothing,
    finish: nothing,
    close: nothing,
  };
  const host = { describe: async () => BLANK, open: async () => ({ ...BLANK, device: openCuda(context) }) };
  return { ...drivers, cuda: async () => host };
}

/** The CUDA C of each kernel that `--check` runs, by the name of its file. */
export async function checkedKernels({ drivers, signal }: Platform): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  const recorder = recording(drivers, ({ name, text }) => names.set(text, name));
  const failure = (await figuresOn("cuda", new LocalRunner(recorder, signal))).find((found) => found instanceof Error);
  if (failure) throw failure;
  const fileOf = (name: string, i: number): string =>
    `${String(i + 1).padStart(2, "0")}${name.replace("ratepath", "").replaceAll("_", "-")}.cu`;
  return new Map([...names].map(([text, name], i) => [fileOf(name, i), text]));
}
