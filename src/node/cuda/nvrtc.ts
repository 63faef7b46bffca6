/** NVRTC, which turns CUDA C into a card's machine code. It needs no card and no driver. */
import { dirname, isAbsolute, join } from "node:path";
import { bound, written, type Calls, type Koffi } from "../koffi.js";
import { namesIn } from "./find-nvrtc.js";

const PROTOTYPES = {
  nvrtcVersion: "_Out_ int *major, _Out_ int *minor",
  nvrtcGetNumSupportedArchs: "_Out_ int *count",
  nvrtcGetSupportedArchs: "_Out_ int *architectures",
  nvrtcCreateProgram:
    "_Out_ uintptr_t *program, const char *source, const char *name, int headers, uintptr_t texts, uintptr_t names",
  nvrtcCompileProgram: "uintptr_t program, int count, const char **options",
  nvrtcGetProgramLogSize: "uintptr_t program, _Out_ size_t *bytes",
  nvrtcGetProgramLog: "uintptr_t program, _Out_ uint8_t *log",
  nvrtcGetCUBINSize: "uintptr_t program, _Out_ size_t *bytes",
  nvrtcGetCUBIN: "uintptr_t program, _Out_ uint8_t *cubin",
  nvrtcDestroyProgram: "_Inout_ uintptr_t *program",
};
type Name = keyof typeof PROTOTYPES;

/** Subnormals are flushed, and a root is the hardware's own, as WGSL allows too. */
export const NVRTC_OPTIONS = ["--std=c++17", "--ftz=true", "--prec-sqrt=false"];

export class Nvrtc {
  readonly major: number;
  readonly minor: number;
  /** Ascending: 80 stands for `sm_80`. */
  readonly architectures: readonly number[];
  private readonly calls: Calls<Name>;
  private readonly errorText: (code: number) => unknown;
  /** NVRTC's own helper libraries. They are held here since `koffi` unloads a library that nothing refers to. */
  readonly builtins: readonly unknown[];

  constructor(
    koffi: Koffi,
    readonly path: string,
  ) {
    // NVRTC asks the loader for its builtins by name. A Python wheel's are off the search path, so they are loaded
    // first.
    const beside = isAbsolute(path) ? namesIn(dirname(path), /^(lib)?nvrtc-builtins(\.so\.\d+\.\d+|64_\d+\.dll)$/) : [];
    this.builtins = beside.map((name) => koffi.load(join(dirname(path), name)));
    const library = koffi.load(path);
    this.calls = bound(library, PROTOTYPES);
    this.errorText = library.func("const char *nvrtcGetErrorString(int code)");

    const [major, minor] = [[0], [0]];
    this.call("nvrtcVersion", major, minor);
    [this.major, this.minor] = [major[0], minor[0]];
    const architectures = new Int32Array(written((out) => this.call("nvrtcGetNumSupportedArchs", out)));
    this.call("nvrtcGetSupportedArchs", architectures);
    this.architectures = [...architectures];
  }

  /** What to compile for. A card also runs the code of earlier ones of its own major version. */
  targetFor(card: number): number | undefined {
    return this.architectures.findLast((own) => own <= card && Math.floor(own / 10) === Math.floor(card / 10));
  }

  /** A cubin, and not PTX, which a driver refuses if it is older than the compiler. */
  compile(text: string, target: number, more: readonly string[] = []): { cubin: Buffer; log: string } {
    const program = written((out) => this.call("nvrtcCreateProgram", out, text, "kernel.cu", 0, 0, 0));
    const fetched = (size: Name, contents: Name): Buffer => {
      const bytes = Buffer.alloc(written((out) => this.call(size, program, out)));
      this.call(contents, program, bytes);
      return bytes;
    };
    try {
      // NVRTC 13 would otherwise start the driver, to keep a second copy of the cubin in the driver's cache.
      const uncached = this.major >= 13 ? ["--no-cache"] : [];
      const options = [`--gpu-architecture=sm_${target}`, ...NVRTC_OPTIONS, ...uncached, ...more];
      const code = this.calls.nvrtcCompileProgram(program, options.length, options);
      const log = fetched("nvrtcGetProgramLogSize", "nvrtcGetProgramLog").toString().replace(/\0$/, "");
      if (code === 0) return { cubin: fetched("nvrtcGetCUBINSize", "nvrtcGetCUBIN"), log };
      const reason = log.split("\n").find((line) => /error/i.test(line)) ?? String(this.errorText(code));
      throw new Error(`NVRTC cannot compile a kernel (${reason}): try --backend wasm`);
    } finally {
      this.call("nvrtcDestroyProgram", [program]);
    }
  }

  private call(name: Name, ...args: unknown[]): void {
    const code = this.calls[name](...args);
    if (code !== 0) throw new Error(`${name} gave ${String(this.errorText(code))}: try --backend wasm`);
  }
}
