import { fixed } from "../../math/figure-text.js";
import type { Body } from "../../present/page/blocks.js";
import { headlines } from "../../present/page/blocks.js";
import type { WorkerResult } from "./worker.js";

export const body = ({ name, backends, tasks, trades }: WorkerResult): Body => ({
  title: "A worker's run",
  content: [
    headlines(["Worker", name, backends.join(", ")], ["Tasks", fixed(tasks, 0)], ["Trades valued", fixed(trades, 0)]),
  ],
});
