/** The conformance suite: every simulated model on every back end. */
import { expect, test, vi } from "vitest";
import { checkBackends, SIMULATED_MODELS } from "../../../src/commands/devices/check.js";
import { NODE } from "../../../src/node/platform.js";
import { BACKENDS } from "../../../src/engine/job.js";
import { noBackend } from "../../support/devices.js";
import { patch } from "../../support/gpu-faults.js";
import { withGpu } from "../../support/gpu.js";

/** Counts the GPU buffers that are made, and keeps those that have not been destroyed. */
function countingBuffers() {
  const count = { made: 0, alive: new Set() };
  const { platform } = withGpu((device) =>
    patch(device, "createBuffer", (create) => (descriptor) => {
      const buffer = create(descriptor);
      count.alive.add(buffer);
      count.made++;
      patch(buffer, "destroy", (destroy) => () => (count.alive.delete(buffer), destroy()));
      return buffer;
    }),
  );
  return { count, platform };
}

// test/cuda holds cuda to the same, through its stand-in.
for (const backend of BACKENDS.filter((name) => name !== "reference" && name !== "cuda")) {
  test.skipIf(await noBackend(backend))(
    `${backend} agrees with reference on every model, and leaks nothing`,
    async () => {
      const { count, platform } = countingBuffers();
      const checks = await checkBackends([{ backend }], platform);
      expect(checks).toEqual(
        SIMULATED_MODELS.map((model) => ({ backend, model, passed: true, differenceBp: expect.any(Number) })),
      );
      // Only float64 gives the very same digits.
      for (const { differenceBp } of checks) expect(differenceBp).toBeGreaterThan(0);
      if (backend === "tfjs") expect((await NODE.drivers.tensorFlow()).tf.memory().numTensors).toBe(0);
      if (backend === "webgpu" || backend === "gpujs") {
        await vi.waitFor(() => expect(count.alive.size).toBe(0));
        expect(count.made).toBeGreaterThan(50);
      }
    },
  );
}
