// A WebGPU adapter that runs nothing and reads back zeros. It counts what the webgpu back end asks of a GPU, and a
// command that runs on it takes the host's time alone.
import { NODE } from "../dist/src/node/platform.js";

/** Those of a desktop or data-centre GPU. */
const LIMITS = {
  maxStorageBufferBindingSize: 2 ** 31 - 4,
  maxBufferSize: 2 ** 31,
  maxComputeWorkgroupsPerDimension: 65535,
};
const WORKGROUP = 64;
const nothing = () => {};

function countingDevice(counts) {
  let alive = 0;
  function createBuffer({ size }) {
    counts.peakBytes = Math.max(counts.peakBytes, (alive += size));
    return {
      size,
      destroy: () => (alive -= size),
      mapAsync: async (_mode, _offset, bytes) => (counts.roundTrips++, (counts.bytesDown += bytes)),
      getMappedRange: (_offset, bytes) => new ArrayBuffer(bytes),
      unmap: nothing,
    };
  }
  function createCommandEncoder() {
    // A kernel's dispatch may be followed by a small one that adds up its workgroups' sums.
    let first = true;
    function dispatchWorkgroups(x, y) {
      counts.dispatches++;
      if (first) counts.invocations.push(WORKGROUP * x * y);
      first = false;
    }
    const pass = { setPipeline: nothing, setBindGroup: nothing, dispatchWorkgroups, end: nothing };
    return { beginComputePass: () => pass, clearBuffer: nothing, copyBufferToBuffer: nothing, finish: nothing };
  }
  return {
    limits: LIMITS,
    lost: new Promise(nothing),
    queue: { writeBuffer: (_buffer, _offset, data) => (counts.bytesUp += data.byteLength), submit: nothing },
    createBuffer,
    createCommandEncoder,
    createShaderModule: nothing,
    createComputePipelineAsync: async () => (counts.shaders++, { getBindGroupLayout: nothing }),
    createBindGroup: nothing,
    pushErrorScope: nothing,
    popErrorScope: async () => null,
    destroy: nothing,
  };
}

/** `invocations` has an entry for each kernel's dispatch. */
export function countingPlatform() {
  const counts = { dispatches: 0, roundTrips: 0, invocations: [], bytesUp: 0, bytesDown: 0, peakBytes: 0, shaders: 0 };
  const adapter = { limits: LIMITS, requestDevice: async () => countingDevice(counts) };
  return { counts, platform: { ...NODE, drivers: { adapter: async () => adapter } } };
}
