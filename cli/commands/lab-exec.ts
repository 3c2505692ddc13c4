import type { Command } from "commander";
import { execInLab } from "../../lab/exec.ts";
import { addExamples } from "../conventions.ts";

export function define(command: Command): void {
  command
    .argument("<command...>", "The program and its arguments; its exit status becomes croft's")
    .passThroughOptions()
    .action(async (words: string[]) => {
      process.exitCode = await execInLab(words);
    });
  addExamples(
    command,
    "croft lab exec -- pulumi preview",
    "croft lab exec -- docker ps",
    "croft lab exec -- dig @127.0.0.1 -p 5353 example.com",
  );
}
