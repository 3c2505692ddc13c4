import { hasPulumi } from "../../pulumi.ts";
import { shortName } from "../declared.ts";
import { backendStacks, complaint, pulumi } from "../pulumi-cli.ts";

/** Makes and selects the stack, so that `pulumi up` can follow at once. Gives the reason if that is left to the user. */
export async function createStack(folder: string, stack: string): Promise<string | undefined> {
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
  // On a terminal, Pulumi asks for the passphrase itself.
  const words = ["stack", "select", "--create", stack];
  const { ok, stderr } = process.stdin.isTTY
    ? await pulumi(folder, words, { stdio: ["inherit", "inherit", "pipe"] })
    : await pulumi(folder, [...words, "--non-interactive"]);
  return ok ? undefined : complaint(stderr);
}

/** Has Pulumi encrypt a value into the stack file. It goes by standard input, since a command line is public. */
export async function storeSecret(folder: string, stack: string, path: string, value: string): Promise<boolean> {
  const words = ["config", "set", "--secret", "--path", path, `--stack=${stack}`, "--non-interactive"];
  return (await pulumi(folder, words, { input: value })).ok;
}
