import { Command } from "commander";
import { expect, test } from "vitest";
import { commands } from "../../cli/command-table.ts";
import { croft } from "../support/croft.ts";

const entries = Object.entries<any>(commands);
const leaves = entries.flatMap(([name, entry]) =>
  "load" in entry
    ? [[name, entry]]
    : Object.entries(entry.commands).map(([inner, leaf]) => [`${name} ${inner}`, leaf] as any),
);

/** The command with its real arguments and options, and an action that does nothing. */
async function defined(leaf) {
  const command = new Command().exitOverride().enablePositionalOptions();
  (await leaf.load()).define(command);
  return command.action(() => {});
}

/** What a shell would pass to the command `name`, in an example that may be a pipeline. */
function argumentsIn(example, name) {
  const [, words] = new RegExp(`croft ${name}\\b([^|<>#]*)`).exec(example)!;
  return (words.match(/'[^']*'|"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^['"]|['"]$/g, ""));
}

test.each(leaves)("croft %s --help has examples, and the command accepts each", async (name, leaf) => {
  let help = "";
  (await defined(leaf)).configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  const examples = (help.split(/^Examples?:$/m)[1] ?? "").split("\n").filter((line) => line.includes(`croft ${name}`));
  expect(examples).not.toEqual([]);
  for (const example of examples) (await defined(leaf)).parse(argumentsIn(example, name), { from: "user" });
});

test.each(entries.filter(([, entry]) => "commands" in entry))(
  "the example of the group %s is accepted by one of its commands",
  async (name, group) => {
    const [inner, ...words] = argumentsIn(group.example, name);
    expect(Object.keys(group.commands)).toContain(inner);
    (await defined(group.commands[inner])).parse(words, { from: "user" });
  },
);

test("croft --help lists every command, and ends with examples", async () => {
  const { stdout } = await croft(["--help"]);
  for (const [name] of entries) expect(stdout).toMatch(new RegExp(`^  ${name} `, "m"));
  expect(stdout).toMatch(/Examples:\n {2}croft lab up/);
});
