import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { chooseStack } from "../site/choose-stack.ts";
import { writePrometheus } from "../site/prometheus.ts";

/** `croft init --prometheus`. It makes the project first, unless that is there and no flag describes a new one. */
export async function initPrometheus(folder: string, init: Command, create: () => Promise<void>): Promise<void> {
  const given = Object.keys(init.opts()).filter((option) => init.getOptionValueSource(option) === "cli");
  const hasProject = ["Pulumi.yaml", "Pulumi.yml"].some((name) => existsSync(join(folder, name)));
  const isNew = !hasProject || given.some((option) => !["prometheus", "stack", "force"].includes(option));
  if (isNew) await create();
  process.chdir(folder);
  const { stack, force = false } = init.opts<{ stack: string; force?: boolean }>();
  await writePrometheus(isNew || given.includes("stack") ? stack : await chooseStack(), force, console.log);
}
