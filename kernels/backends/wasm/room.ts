/** V8 reserves 10 GiB of addresses around each WebAssembly memory, however small, so that it need not check bounds. */

const REFUSED = /WebAssembly.*(could not allocate|out of memory|unable to grow)/i;

/** Throws an error again: with its remedy, if it says that a WebAssembly memory could not be had. */
export function explainNoRoom(cause: unknown): never {
  if (!(cause instanceof Error && REFUSED.test(cause.message))) throw cause;
  throw new Error(
    "there is no room for WebAssembly's memory. Where ulimit -v is set, raise it to 40 GiB (ulimit -v 41943040), " +
      "or from Node 20.15 on set NODE_OPTIONS=--disable-wasm-trap-handler, with which 8 GiB will do. " +
      "Otherwise free some memory, or use fewer --threads",
    { cause },
  );
}
