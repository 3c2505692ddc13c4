import { readFileSync } from "node:fs";
import { ask, canAsk } from "./questions.ts";

/** As Pulumi reads it: without the space around it, but with any byte-order mark, which `trim` would take too. */
function storedPassphrase(file: string): string {
  try {
    return readFileSync(file, "utf8").replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "");
  } catch (cause) {
    throw new Error(`Cannot read ${file}. Correct PULUMI_CONFIG_PASSPHRASE_FILE.`, { cause });
  }
}

/** The stack's passphrase, from where Pulumi takes it or else from the terminal. Pulumi is then given it too. */
export async function stackPassphrase(): Promise<string> {
  const { PULUMI_CONFIG_PASSPHRASE: given, PULUMI_CONFIG_PASSPHRASE_FILE: file } = process.env;
  const stored = given || (file ? storedPassphrase(file) : given);
  const passphrase = stored ?? (canAsk() ? await ask("The stack's passphrase: ", { hidden: true }) : undefined);
  if (passphrase === undefined) throw new Error("Set PULUMI_CONFIG_PASSPHRASE to the stack's passphrase.");
  if (passphrase === "") {
    throw new Error(
      'A backup holds secrets, so its passphrase cannot be empty. Give the stack one with "pulumi stack change-secrets-provider passphrase".',
    );
  }
  process.env.PULUMI_CONFIG_PASSPHRASE = passphrase;
  return passphrase;
}
