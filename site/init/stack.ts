import type { ProcessOutput } from "zx";
import { shortName } from "../declared.ts";
import { backendStacks, complaint, hasPulumi, pulumi } from "../pulumi.ts";
import type { Ask, Dialogue } from "./dialogue.ts";

async function askPassphrase(ask: Ask, preface = ""): Promise<string> {
  const passphrase = await ask(`${preface}Passphrase for the stack's secrets: `, { hidden: true });
  if (passphrase === (await ask("The same again: ", { hidden: true }))) return passphrase;
  return askPassphrase(ask, "Those differ.\n");
}

/** Pulumi could ask for itself, but it would ask at each step, and cannot while a secret is on its standard input. */
async function withPassphrase(
  folder: string,
  words: readonly string[],
  { ask }: Dialogue,
  input?: string,
): Promise<ProcessOutput> {
  const run = (): Promise<ProcessOutput> => pulumi([...words, "--non-interactive"], { cwd: folder, input });
  const first = await run();
  if (first.ok || !first.stderr.includes("passphrase must be set") || ask === undefined) return first;
  process.env.PULUMI_CONFIG_PASSPHRASE = await askPassphrase(ask);
  return run();
}

/** Makes and selects the stack, so that `pulumi up` can follow at once. Gives the reason if that is left to the user. */
export async function createStack(folder: string, stack: string, dialogue: Dialogue): Promise<string | undefined> {
  if (!hasPulumi()) return "Pulumi is not installed";
  let known: Awaited<ReturnType<typeof backendStacks>>;
  try {
    known = await backendStacks(folder);
  } catch (error) {
    return (error as Error).message;
  }
  // Another folder's project may have the same name, and `up` from this one would remove all that it runs.
  const namesake = known.find(({ name }) => shortName(name) === stack);
  if (namesake?.resourceCount && !namesake.current) {
    throw new Error(
      `The files are written, but Pulumi has a project of this name with a deployed stack "${stack}". If that is this site, run "pulumi stack select ${stack}". If not, run this again with --force and another --name.`,
    );
  }
  const { ok, stderr } = await withPassphrase(folder, ["stack", "select", "--create", stack], dialogue);
  return ok ? undefined : complaint(stderr);
}

/** Has Pulumi encrypt a value into the stack file. It goes by standard input, since a command line is public. */
export async function storeSecret(
  folder: string,
  stack: string,
  path: string,
  value: string,
  dialogue: Dialogue,
): Promise<boolean> {
  const words = ["config", "set", "--secret", "--path", path, `--stack=${stack}`];
  return (await withPassphrase(folder, words, dialogue, value)).ok;
}
