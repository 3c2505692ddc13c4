import { createRequire } from "node:module";
import { Command } from "commander";
import { type Commands, commands } from "./command-table.ts";
import { addExamples, exitStatus } from "./conventions.ts";

/** Lists every command, and defines in full the one that `words` name. */
async function attach(parent: Command, table: Commands, words: readonly string[]): Promise<void> {
  const [chosen, ...rest] = words[0] === "help" ? words.slice(1) : words;
  for (const [name, entry] of Object.entries(table)) {
    const command = parent.command(name).description(entry.summary).summary(entry.summary);
    if (name !== chosen) continue;
    if ("load" in entry) (await entry.load()).define(command);
    else await attach(addExamples(command, entry.example), entry.commands, rest);
  }
}

// `croft … | head` closes the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

const { version, description } = createRequire(import.meta.url)("croft/package.json") as Record<string, string>;
const program = new Command("croft").description(`${description}.`).version(`${version}`).enablePositionalOptions();
addExamples(program, "croft lab up", "croft plan -f switches.yaml", "croft verify --stack home");
program.addHelpText("after", "\nExit status: 0 all is well, 1 could not do the job, 2 drift found or a check failed.");

try {
  await attach(program, commands, process.argv.slice(2));
  await program.parseAsync();
} catch (error) {
  console.error(process.env.CROFT_DEBUG || !(error instanceof Error) ? error : `croft: ${error.message}`);
  process.exitCode = exitStatus.error;
}
