import { loadRemedy } from "./gpu/diagnosis.js";

/** The name is a variable so that neither the compiler nor a bundler needs the package. */
export async function optional<T>(name: string): Promise<T> {
  try {
    return (await import(name)) as T;
  } catch (cause) {
    const absent = (cause as NodeJS.ErrnoException).code === "ERR_MODULE_NOT_FOUND";
    const said = (cause as Error).message;
    const reason = absent ? "is not installed" : `did not load (${said.split("\n")[0]})`;
    throw new Error(`the package ${name} ${reason}: ${loadRemedy(name, said)}`, { cause });
  }
}
