import type { Device } from "./device.js";

/** The same device, with each dispatch and each read-back made through `around`. */
const wrapped = (device: Device, around: <T>(call: () => Promise<T>) => Promise<T>): Device => ({
  capacity: device.capacity,
  stepBudget: device.stepBudget,
  table: (data) => device.table(data),
  field: (slots, paths) => device.field(slots, paths),
  run: (kernel, dispatch) => around(() => device.run(kernel, dispatch)),
  queue: device.queue && ((kernel, dispatch, sums) => around(() => device.queue!(kernel, dispatch, sums))),
  read: (field) => around(() => device.read(field)),
  borrow: device.borrow?.bind(device),
  close: () => device.close(),
});

/** The same device, which calls `check` before each dispatch. `check` can stop the work by throwing. */
export const checking = (device: Device, check: () => void): Device =>
  wrapped(device, async (call) => {
    check();
    return call();
  });

/** The same device, all of whose calls count as kernels' time. `begin` is `beginComputing` or `beginWaiting`. */
export const clocked = (device: Device, begin: () => () => void): Device =>
  wrapped(device, async (call) => {
    const end = begin();
    try {
      return await call();
    } finally {
      end();
    }
  });
