/** What a WebGPU adapter is, and whether its device can still be trusted. */
import type { GpuInfo } from "../gpu.js";

export const isSoftware = (name: string): boolean => /swiftshader|llvmpipe|lavapipe|basic render/i.test(name);

export function describeAdapter(adapter: GPUAdapter): GpuInfo {
  // Older browsers have no `info`, or keep the flag on the adapter itself.
  const info: Partial<GPUAdapterInfo> = adapter.info ?? {};
  const fallback = info.isFallbackAdapter ?? (adapter as { isFallbackAdapter?: boolean }).isFallbackAdapter;
  const told = info.description || [info.vendor, info.architecture, info.device].filter(Boolean).join(" ") || "WebGPU";
  const identity = `${info.architecture} ${info.device} ${told}`;
  const software = fallback || isSoftware(identity);
  // Under Vulkan the description is the driver's, and only the device names the card.
  const name = software || !info.device || told.includes(info.device) ? told : `${info.device}, ${told}`;
  return { description: software ? `${name} (a software adapter, not a GPU)` : name, software, identity };
}

/** Whether an error means that memory was refused. Some drivers only report an invalid buffer, where it is used. */
export const isOutOfMemory = (error: { message: string }): boolean =>
  error.constructor.name === "GPUOutOfMemoryError" ||
  /out.?of.?(\w+.)?memory|alloc|invalid buffer/i.test(error.message);

/**
 * Tells of a lost device, and of an error such as a buffer that could not be made. Either would read back as zeros.
 * Call what it returns before the device is destroyed: Dawn keeps a device that has a handler.
 */
export function watchFailures(device: GPUDevice, fail: (reason: string, refused: boolean) => void): () => void {
  void device.lost.then((info) => fail(`the GPU device was lost: ${info.message || info.reason}`, isOutOfMemory(info)));
  device.onuncapturederror = (event): void => {
    // Otherwise Dawn prints it on standard output.
    event.preventDefault?.();
    fail(`the GPU reported: ${event.error.message}`, isOutOfMemory(event.error));
  };
  return () => {
    device.onuncapturederror = null;
  };
}
