/** The table of commands. Each loads only when it is asked for. */
export const COMMANDS = {
  revalue: () => import("./revalue/cli.js"),
  "fair-rate": () => import("./fair-rate/cli.js"),
  calibrate: () => import("./calibrate/cli.js"),
  cashflows: () => import("./cashflows/cli.js"),
  irrbb: () => import("./irrbb/cli.js"),
  income: () => import("./income/cli.js"),
  explain: () => import("./explain/cli.js"),
  exposure: () => import("./exposure/cli.js"),
  hedge: () => import("./hedge/cli.js"),
  "fit-prepayment": () => import("./fit-prepayment/cli.js"),
  "synthetic-loans": () => import("./synthetic-loans/cli.js"),
  breakeven: () => import("./breakeven/cli.js"),
  "delta-hedge": () => import("./delta-hedge/cli.js"),
  converge: () => import("./converge/cli.js"),
  curve: () => import("./curve/cli.js"),
  simulate: () => import("./simulate/cli.js"),
  inspect: () => import("./inspect/cli.js"),
  init: () => import("./init/cli.js"),
  worker: () => import("./worker/cli.js"),
  devices: () => import("./devices/cli.js"),
};

export type CommandName = keyof typeof COMMANDS;
export const COMMAND_NAMES = Object.keys(COMMANDS) as CommandName[];

export const isCommand = (name: unknown): name is CommandName => Object.hasOwn(COMMANDS, String(name));
