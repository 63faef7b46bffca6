import { describe, expect, it } from "vitest";
import { Tracer } from "../../kernels/trace.js";
import { noBackend } from "../support/devices.js";
import { describeLanguage } from "./language.js";
import { recordOf } from "../../kernels/record.js";

for (const name of ["reference", "wasm", "native", "webgpu", "tfjs"]) describeLanguage(name, await noBackend(name));

describe("the tracer", () => {
  it("computes a repeated expression once, outside a scan that does not change it, and drops what is unused", () => {
    const { body } = Tracer.run({
      key: "",
      trace(g) {
        g.path.toFloat().log();
        return g.scan(g.params(recordOf("count")).count, [g.float(0)], (_, [x]) => [
          x.add(g.path.toFloat().exp()).add(g.path.toFloat().exp()),
        ]);
      },
    });
    const ops = (statements: any) => statements.flatMap((statement: any) => statement.node?.op ?? []);
    expect(ops(body)).toEqual(["toFloat", "exp"]);
    expect(ops((body.at(-1) as any).body)).toEqual(["add", "add"]);
  });

  it("refuses a count that differs between paths", () => {
    expect(() => Tracer.run({ key: "", trace: (g) => g.scan(g.path, [], () => []) })).toThrow(/same on every path/);
  });
});
