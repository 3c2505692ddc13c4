import { projectPath } from "../stacks/file/project.ts";
import { complaint, pulumi } from "./pulumi.ts";

/** Runs a Pulumi command in the project. Gives its complaint if it fails. */
export async function tryPulumi(stack: string, words: readonly string[], input?: string): Promise<string | undefined> {
  const { ok, stderr, stdout } = await pulumi([...words, `--stack=${stack}`, "--non-interactive"], {
    cwd: projectPath("."),
    input,
  });
  return ok ? undefined : complaint(stderr || stdout);
}
