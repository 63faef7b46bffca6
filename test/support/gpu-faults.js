/** The software adapter made to pass for hardware, with faults that a real GPU may have. Child processes load it too. */

const HARDWARE = { vendor: "test", description: "a stand-in for a GPU", isFallbackAdapter: false };

/** Replaces a method of a device or a buffer. `make` is given the original. */
export function patch(target, name, make) {
  Object.defineProperty(target, name, { value: make(target[name].bind(target)), configurable: true });
}

/** Drivers whose every device is handed to `alter`, with its number. */
export function passingForHardware(drivers, alter = () => {}) {
  const seen = { devices: 0, pipelines: 0, readBacks: 0 };
  async function adapter() {
    const adapter = await drivers.adapter();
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
    return { info: HARDWARE, limits: adapter.limits, requestDevice };
  }
  return {
    seen,
    drivers: {
      ...drivers,
      mayHaveGpu: () => true,
      adapter,
      cuda: undefined,
      proven: async () => ({ has: () => true }),
    },
  };
}

export const rewritingShaders = (rewrite) => (device) =>
  patch(
    device,
    "createShaderModule",
    (create) =>
      ({ code }) =>
        create({ code: rewrite(code) }),
  );

/** Destroys a device at one of its submissions. */
export function lose(device, submission) {
  let left = submission;
  patch(device, "createCommandEncoder", (create) => () => (--left === 0 && device.destroy(), create()));
}

export const FAULTS = {
  "every shader is broken": rewritingShaders((code) => `${code} broken`),
  "the device is lost again and again": (device) => lose(device, 3),
  "the device cannot be opened": (device) => {
    device.destroy();
    throw new Error("the driver refused a device");
  },
  "every command is invalid": (device) =>
    patch(device, "createBindGroup", (create) => (given) => create({ ...given, entries: [] })),
};

/** Buffers above a size are refused as a driver does it: an invalid buffer now, and an error when the scope is popped. */
export const refusingAbove = (bytes) => (device) => {
  class GPUOutOfMemoryError extends Error {}
  const scopes = [];
  patch(device, "pushErrorScope", (push) => (filter) => (scopes.push({ filter }), push(filter)));
  patch(device, "popErrorScope", (pop) => () => {
    const { error } = scopes.pop();
    return pop().then((other) => error ?? other);
  });
  patch(device, "createBuffer", (create) => (given) => {
    if (given.size <= bytes) return create(given);
    scopes.findLast(({ filter }) => filter === "out-of-memory").error = new GPUOutOfMemoryError("no room");
    return create({ ...given, usage: 0 });
  });
};
