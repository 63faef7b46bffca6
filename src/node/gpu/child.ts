/**
 * A worker thread's GPU, in a child process. Dawn aborts the process in which a thread is stopped while it works, and a
 * caller may stop a thread at any time.
 */
import { fork, type ChildProcess } from "node:child_process";
import { DeviceLostError } from "../../../kernels/device.js";
import { builtModule, cardArguments } from "../pool-runner.js";
import type { GpuAnswer, GpuOrder, GpuQuestion } from "./messages.js";

/** A child that keeps this thread alive only while it owes an answer. */
export class Child {
  failure: Error | undefined;
  private readonly waiting: ((answer: GpuAnswer) => void)[] = [];
  private readonly process: ChildProcess;

  constructor(card?: number) {
    this.process = fork(builtModule("gpu-host"), cardArguments(card), {
      serialization: "advanced",
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    const ended = (reason: unknown): void => {
      const message = `the GPU's process ended (${String(reason)})`;
      this.failure ??= new DeviceLostError(message);
      for (const answer of this.waiting.splice(0)) answer({ error: { message, lost: true } });
    };
    this.process.on("message", (answer: GpuAnswer) => this.waiting.shift()?.(answer));
    this.process.on("error", ended).on("exit", (status, signal) => ended(signal ?? status));
  }

  tell(message: GpuOrder | GpuQuestion): void {
    if (!this.failure) this.process.send(message, () => {});
  }

  async ask<T>(question: GpuQuestion): Promise<T> {
    if (this.failure) throw this.failure;
    this.hold("ref");
    this.tell(question);
    const { result, error } = await new Promise<GpuAnswer>((resolve) => this.waiting.push(resolve));
    if (this.waiting.length === 0) this.hold("unref");
    if (!error) return result as T;
    this.failure = error.lost ? new DeviceLostError(error.message, error.capacity) : new Error(error.message);
    throw this.failure;
  }

  /** Asks the first question. If that fails, nobody else will close the child. */
  open<T>(question: GpuQuestion): Promise<T> {
    return this.ask<T>(question).catch((error: unknown) => {
      this.close();
      throw error;
    });
  }

  close(): void {
    this.process.kill("SIGKILL");
  }

  private hold(way: "ref" | "unref"): void {
    this.process[way]();
    this.process.channel?.[way]();
  }
}
