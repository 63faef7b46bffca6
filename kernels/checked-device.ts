import type { Device } from "./device.js";

/** The same device, which calls `check` before each dispatch. That stops the work on it by throwing. */
export const checking = (device: Device, check: () => void): Device => ({
  capacity: device.capacity,
  stepBudget: device.stepBudget,
  table: (data) => device.table(data),
  field: (slots, paths) => device.field(slots, paths),
  async run(kernel, dispatch) {
    check();
    return device.run(kernel, dispatch);
  },
  queue:
    device.queue &&
    (async (kernel, dispatch, sums) => {
      check();
      return device.queue!(kernel, dispatch, sums);
    }),
  read: (field) => device.read(field),
  borrow: device.borrow?.bind(device),
  close: () => device.close(),
});
