import type { DevicesResult } from "./devices.js";
import { fixed } from "../../math/figure-text.js";
import { tableOf, type Table } from "../../present/table.js";

export const backendTable = ({ backends }: DevicesResult): Table =>
  tableOf(
    backends,
    [
      ["back end", ({ name }) => name],
      ["available", ({ available }) => (available ? "yes" : "no")],
      ["detail", ({ detail }) => detail],
    ],
    3,
  );

export const checkTable = ({ checks = [] }: DevicesResult): Table =>
  tableOf(
    checks,
    [
      ["back end", ({ backend }) => backend],
      ["model", ({ model }) => model],
      ["check", ({ passed, error }) => (passed ? "passed" : `FAILED${error ? `: ${error}` : ""}`)],
      ["distance from reference, bp", ({ differenceBp }) => fixed(differenceBp, 4)],
    ],
    3,
  );
