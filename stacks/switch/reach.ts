import { asRecord } from "../../files/record.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
import { type Declared, wholeIntent } from "./state.ts";

type Client = typeof import("../../network/index.ts");

/** Pulumi shows what a provider prints among the run's diagnostics. */
export function say({ name }: Declared, heading: string, lines: readonly string[] = []): void {
  console.log([`${name}: ${heading}`, ...lines.map((line) => `  ${line}`)].join("\n"));
}

/**
 * Does something on the switch. An error names its line of the stack file, and has the first one as its cause. SSH is
 * loaded only here, since an `up` that changes nothing needs none.
 */
export async function onSwitch<Result>(
  declared: Declared,
  work: (client: Client, intent: SwitchIntent, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { anchorPaths, explain } = await import("./source.ts");
  const { projectPath, readStackFile } = await import("../file/project.ts");
  const interrupt = new AbortController();
  const rollBack = (): void => interrupt.abort();
  process.on("SIGINT", rollBack).on("SIGTERM", rollBack);
  try {
    const intent = anchorPaths(wholeIntent(declared), projectPath("."));
    return await work(await import("../../network/index.ts"), intent, interrupt.signal);
  } catch (cause) {
    const message = explain(declared.name, cause, (path) => {
      const { config, locate } = readStackFile(declared.stack, { optional: true });
      const inFile = declared.name in asRecord(config["croft:switches"]);
      return inFile ? locate(["croft:switches", declared.name, ...path]) : undefined;
    });
    throw new Error(message, { cause });
  } finally {
    process.off("SIGINT", rollBack).off("SIGTERM", rollBack);
  }
}
