/** The software adapter made to pass for hardware, with faults that a real GPU may have. */
import { NODE } from "../../src/node/platform.js";
import "./devices.js";

const HARDWARE = { vendor: "test", description: "a stand-in for a GPU", isFallbackAdapter: false };

/** Replaces a method of a device or a buffer. `make` is given the original. */
export function patch(target: any, name: string, make: (original: any) => any) {
  Object.defineProperty(target, name, { value: make(target[name].bind(target)), configurable: true });
}

/** A platform of its own, whose every device is handed to `alter`, with its number. */
export function withGpu(alter: (device: any, number: number) => void = () => {}, drivers = NODE.drivers) {
  const seen = { devices: 0, pipelines: 0, readBacks: 0 };
  async function adapter() {
    const { adapter, release } = await drivers.adapter();
    async function requestDevice(descriptor) {
      const device = await adapter.requestDevice(descriptor);
      patch(device, "createComputePipelineAsync", (create) => (given) => (seen.pipelines++, create(given)));
      patch(device, "createBuffer", (create) => (given) => {
        const buffer = create(given);
        patch(
          buffer,
          "mapAsync",
          (map) =>
            (...args) => (seen.readBacks++, map(...args)),
        );
        return buffer;
      });
      alter(device, seen.devices++);
      return device;
    }
    return { adapter: { info: HARDWARE, limits: adapter.limits, requestDevice } as any, release };
  }
  return { seen, platform: { ...NODE, drivers: { ...drivers, mayHaveGpu: () => true, adapter } } };
}

export const rewritingShaders = (rewrite: (code: string) => string) => (device) =>
  patch(
    device,
    "createShaderModule",
    (create) =>
      ({ code }) =>
        create({ code: rewrite(code) }),
  );

/** Destroys a device at its third submission. */
export function lose(device) {
  let left = 3;
  patch(device, "createCommandEncoder", (create) => () => (--left === 0 && device.destroy(), create()));
}

export const FAULTS = {
  "every shader is broken": rewritingShaders((code) => `${code} broken`),
  "the device is lost again and again": lose,
  "the device cannot be opened": (device) => {
    device.destroy();
    throw new Error("the driver refused a device");
  },
  "every command is invalid": (device) =>
    patch(device, "createBindGroup", (create) => (given) => create({ ...given, entries: [] })),
};

/** Buffers above a size are refused as a driver does it: an invalid buffer now, and an error when the scope is popped. */
export const refusingAbove = (bytes: number) => (device) => {
  class GPUOutOfMemoryError extends Error {}
  const scopes: { filter: string; error?: Error }[] = [];
  patch(device, "pushErrorScope", (push) => (filter) => (scopes.push({ filter }), push(filter)));
  patch(device, "popErrorScope", (pop) => () => {
    const { error } = scopes.pop()!;
    return pop().then((other) => error ?? other);
  });
  patch(device, "createBuffer", (create) => (given) => {
    if (given.size <= bytes) return create(given);
    scopes.findLast(({ filter }) => filter === "out-of-memory")!.error = new GPUOutOfMemoryError("no room");
    return create({ ...given, usage: 0 });
  });
};
