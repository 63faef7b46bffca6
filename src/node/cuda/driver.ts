/** NVIDIA's driver API, through `koffi`. Every call's return code is checked. */
import { CudaError, type CudaContext, type CudaFunction } from "../../../kernels/backends/cuda/context.js";
import { BLOCK, type CudaSource } from "../../../kernels/backends/cuda/source.js";
import { bound, written, type Calls, type Koffi, type Library } from "../koffi.js";

/** Handles and addresses are whole numbers here. A name with `_v2` is what `cuda.h` turns the plain one into. */
const PROTOTYPES = {
  cuInit: "uint32_t flags",
  cuDriverGetVersion: "_Out_ int *version",
  cuGetErrorName: "int error, _Out_ const char **name",
  cuGetErrorString: "int error, _Out_ const char **text",
  cuDeviceGetCount: "_Out_ int *count",
  cuDeviceGet: "_Out_ int *device, int ordinal",
  cuDeviceGetName: "_Out_ uint8_t *name, int length, int device",
  cuDeviceGetAttribute: "_Out_ int *value, int attribute, int device",
  cuDeviceTotalMem_v2: "_Out_ size_t *bytes, int device",
  cuDevicePrimaryCtxRetain: "_Out_ uintptr_t *context, int device",
  cuDevicePrimaryCtxRelease_v2: "int device",
  cuCtxSetCurrent: "uintptr_t context",
  cuStreamCreate: "_Out_ uintptr_t *stream, uint32_t flags",
  cuStreamQuery: "uintptr_t stream",
  cuStreamSynchronize: "uintptr_t stream",
  cuStreamDestroy_v2: "uintptr_t stream",
  cuMemAlloc_v2: "_Out_ uint64_t *address, size_t bytes",
  cuMemFree_v2: "uint64_t address",
  cuMemAllocHost_v2: "_Out_ uintptr_t *memory, size_t bytes",
  cuMemFreeHost: "uintptr_t memory",
  cuMemcpyHtoDAsync_v2: "uint64_t to, uintptr_t from, size_t bytes, uintptr_t stream",
  cuMemcpyDtoHAsync_v2: "uintptr_t to, uint64_t from, size_t bytes, uintptr_t stream",
  cuMemsetD32Async: "uint64_t address, uint32_t value, size_t words, uintptr_t stream",
  cuModuleLoadData: "_Out_ uintptr_t *module, const void *image",
  cuModuleGetFunction: "_Out_ uintptr_t *function, uintptr_t module, const char *name",
  cuModuleUnload: "uintptr_t module",
  cuLaunchKernel:
    "uintptr_t function, uint32_t gridX, uint32_t gridY, uint32_t gridZ, uint32_t blockX, uint32_t blockY, " +
    "uint32_t blockZ, uint32_t sharedBytes, uintptr_t stream, uintptr_t arguments, uintptr_t extra",
};
type Name = keyof typeof PROTOTYPES;

/** As `cuda.h` numbers them. */
const [OUT_OF_MEMORY, NOT_READY] = [2, 600];
const [COMPUTE_MODE, CAPABILITY_MAJOR, CAPABILITY_MINOR] = [20, 75, 76];
const NON_BLOCKING = 1;

const LIBRARY = process.platform === "win32" ? "nvcuda.dll" : "libcuda.so.1";
const NO_DRIVER =
  `NVIDIA's driver is not installed (${LIBRARY} does not load). ` +
  "A container gets it from docker run --gpus all, with compute among NVIDIA_DRIVER_CAPABILITIES";

export interface Card {
  readonly device: number;
  readonly name: string;
  /** Its compute capability: 80 for `sm_80`. */
  readonly architecture: number;
  readonly totalBytes: number;
}

export class Driver {
  /** The latest CUDA that it supports: 12040 for 12.4. */
  readonly version: number;
  readonly cards: readonly Card[];
  private readonly calls: Calls<Name>;

  constructor(private readonly koffi: Koffi) {
    let library: Library;
    try {
      library = koffi.load(LIBRARY);
    } catch (cause) {
      throw new Error(NO_DRIVER, { cause });
    }
    this.calls = bound(library, PROTOTYPES);
    this.call("cuInit", 0);
    this.version = this.get("cuDriverGetVersion");
    this.cards = Array.from({ length: this.get("cuDeviceGetCount") }, (_, ordinal) => this.cardAt(ordinal));
  }

  /**
   * The card's primary context, which any other user of CUDA in the process shares. `cubinOf` compiles for that card.
   */
  open({ device, totalBytes }: Card, cubinOf: (source: CudaSource) => Promise<Buffer>): CudaContext {
    const context = this.get("cuDevicePrimaryCtxRetain", device);
    /** Each stream, module and allocation that is held, by its handle or address, with the call that frees it. */
    const held = new Map<number, Name>();
    // Another card may have been used since the last call.
    const call = (name: Name, ...args: unknown[]): number => {
      this.call("cuCtxSetCurrent", context);
      return this.call(name, ...args);
    };
    function take(name: Name, back: Name, ...args: unknown[]): number {
      const handle = written((out) => call(name, out, ...args));
      held.set(handle, back);
      return handle;
    }
    function giveBack(handle: number): void {
      call(held.get(handle)!, handle);
      held.delete(handle);
    }
    let [stream, isOpen] = [0, true];
    const close = (): void => {
      if (!isOpen) return;
      isOpen = false;
      // On a card that has failed each of these fails too, and the last release still resets the context.
      const { calls } = this;
      calls.cuCtxSetCurrent(context);
      if (stream) calls.cuStreamSynchronize(stream);
      for (const [handle, back] of held) calls[back](handle);
      calls.cuDevicePrimaryCtxRelease_v2(device);
    };
    try {
      stream = take("cuStreamCreate", "cuStreamDestroy_v2", NON_BLOCKING);
    } catch (error) {
      close();
      throw error;
    }

    const finish = (): void => void call("cuStreamSynchronize", stream);
    const functionIn = (module: number, name: string): CudaFunction => {
      const code = written((out) => call("cuModuleGetFunction", out, module, name));
      let cells: BigUint64Array<ArrayBuffer> | undefined;
      return {
        // The driver takes a pointer to each argument, and copies as many bytes as the kernel declares.
        launch: ([x, y], args) => {
          const words = (cells ??= new BigUint64Array(new ArrayBuffer(16 * args.length)));
          const base = this.koffi.address(words.buffer);
          args.forEach((value, i) => {
            words[i] = base + BigInt(8 * (args.length + i));
            words[args.length + i] = BigInt(value);
          });
          call("cuLaunchKernel", code, x, y, 1, BLOCK, 1, 1, 0, stream, base, 0);
        },
        unload() {
          finish();
          giveBack(module);
        },
      };
    };
    return {
      totalBytes,
      allocate: (bytes) => take("cuMemAlloc_v2", "cuMemFree_v2", bytes),
      free: giveBack,
      pin: (size) => {
        const host = take("cuMemAllocHost_v2", "cuMemFreeHost", size);
        return {
          memory: this.koffi.view(BigInt(host), size),
          upload: (address, offset, bytes) => void call("cuMemcpyHtoDAsync_v2", address, host + offset, bytes, stream),
          download: (address, bytes) => void call("cuMemcpyDtoHAsync_v2", host, address, bytes, stream),
        };
      },
      clear: (address, words) => void call("cuMemsetD32Async", address, 0, words, stream),
      async load(source) {
        const cubin = await cubinOf(source);
        if (!isOpen) throw new CudaError("the device was closed", false);
        return functionIn(take("cuModuleLoadData", "cuModuleUnload", cubin), source.name);
      },
      isIdle: () => call("cuStreamQuery", stream) !== NOT_READY,
      finish,
      close,
    };
  }

  /** Whether several processes may use a card at once. */
  isShareable({ device }: Card): boolean {
    return this.get("cuDeviceGetAttribute", COMPUTE_MODE, device) === 0;
  }

  private cardAt(ordinal: number): Card {
    const device = this.get("cuDeviceGet", ordinal);
    const name = Buffer.alloc(256);
    this.call("cuDeviceGetName", name, name.length - 1, device);
    const [major, minor] = [CAPABILITY_MAJOR, CAPABILITY_MINOR].map((attribute) =>
      this.get("cuDeviceGetAttribute", attribute, device),
    );
    const totalBytes = this.get("cuDeviceTotalMem_v2", device);
    return { device, name: name.toString("latin1", 0, name.indexOf(0)), architecture: 10 * major + minor, totalBytes };
  }

  /** For a call whose first argument takes its answer. */
  private get(name: Name, ...args: unknown[]): number {
    return written((out) => this.call(name, out, ...args));
  }

  private call(name: Name, ...args: unknown[]): number {
    const code = this.calls[name](...args);
    if (code === 0 || (code === NOT_READY && name === "cuStreamQuery")) return code;
    const [label, text] = (["cuGetErrorName", "cuGetErrorString"] as const).map((describe) => {
      const out: (string | null)[] = [null];
      return this.calls[describe](code, out) === 0 ? out[0] : null;
    });
    const message = `${text ?? "an unknown error"} (${label ?? code} from ${name.replace("_v2", "")})`;
    throw new CudaError(message, code === OUT_OF_MEMORY);
  }
}
