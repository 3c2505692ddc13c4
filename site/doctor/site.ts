import { type Finding, fail, failure, pass, warn } from "../../stacks/docker/fitness/finding.ts";
import { holdsSecrets, missingFiles, plainSecrets } from "../../stacks/file/inputs.ts";
import { formatPath } from "../../stacks/file/problems.ts";
import { findProject, readStackFile, type StackFile } from "../../stacks/file/project.ts";
import type { Site } from "../../stacks/file/schema.ts";
import { chooseStack } from "../choose-stack.ts";
import { readableSite, shortName } from "../declared.ts";
import { isInstalled } from "../init/dependency.ts";
import { type IntentOptions, loadIntent } from "../intent.ts";
import { backendStacks, complaint, hasPulumi, pulumi } from "../pulumi.ts";
import { checkHost, checkMachine } from "./host.ts";
import { checkSwitches } from "./switches.ts";
import { checkNode, checkPulumi } from "./tools.ts";

const mistakes = (error: unknown): Finding[] =>
  (error as Error).message.split("\n").map((line) => failure("file", line, "Correct that line."));

function checkFile(file: StackFile, site: Site): Finding[] {
  const parts = Object.keys(site).map((key) => key.replace("croft:", ""));
  return [
    pass("file", `${file.locate([]).replace(/:\d+$/, "")}: ${parts.join(", ") || "no parts"}`),
    ...missingFiles(site, file.projectFolder).map(({ path, message }) =>
      failure("file", `${file.locate(path)}: ${formatPath(path)}: ${message}`, "Correct that line."),
    ),
    ...plainSecrets(file.config).map((path) =>
      warn(
        "secret",
        `${file.locate(path)}: ${formatPath(path)} is plain text.`,
        `Run: pulumi config set --secret --path '${formatPath(path)}'`,
      ),
    ),
  ];
}

/** Whether Pulumi has the stack, and can decrypt its secrets. */
async function checkState(stack: string, { projectFolder }: StackFile): Promise<Finding> {
  try {
    const known = (await backendStacks(projectFolder)).find(({ name }) => shortName(name) === shortName(stack));
    if (known === undefined)
      return fail("stack", `Pulumi has no stack "${stack}".`, `Run "pulumi stack init ${stack}".`);
    const words = ["config", "--show-secrets", `--stack=${stack}`, "--non-interactive"];
    const { ok, stderr } = await pulumi(words, { cwd: projectFolder, timeout: "1m" });
    if (ok) return pass("stack", `${stack}, with ${known.resourceCount ?? 0} resources`);
    return fail(
      "stack",
      `Its secrets cannot be read: ${complaint(stderr)}.`,
      "Set PULUMI_CONFIG_PASSPHRASE to its passphrase.",
    );
  } catch (error) {
    const fix = 'Run "pulumi login", or "pulumi login --local" to keep the state on this machine.';
    return fail("stack", `Pulumi cannot list its stacks: ${(error as Error).message}.`, fix);
  }
}

function checkPackages({ projectFolder }: StackFile): Finding[] {
  return isInstalled(projectFolder)
    ? []
    : [fail("packages", "The project has no croft installed.", 'Run "npm install" in it.')];
}

async function checkStack(stack: string, only: string | undefined): Promise<Finding[]> {
  let file: StackFile;
  let site: Site;
  try {
    file = readStackFile(stack);
    site = await readableSite(stack, file);
  } catch (error) {
    return mistakes(error);
  }
  const [state, containers] = await Promise.all([
    hasPulumi() ? checkState(stack, file) : undefined,
    checkHost(file.projectName, stack, site),
  ]);
  const switches =
    state?.status !== "pass" && holdsSecrets(file.config["croft:switches"])
      ? [fail("switches", "Not tried, as their passwords cannot be decrypted.", "Mend Pulumi or the stack, above.")]
      : await checkSwitches(await loadIntent({ stack, switch: only }, { secrets: true }));
  return [...checkFile(file, site), ...checkPackages(file), ...(state ? [state] : []), ...containers, ...switches];
}

/** Checks what the named site needs, and no more. It changes nothing. */
export async function diagnose(options: IntentOptions): Promise<Finding[]> {
  if (options.file !== undefined) {
    const loaded = await loadIntent(options, { secrets: true }).catch(mistakes);
    return Array.isArray(loaded) ? loaded : [pass("file", options.file), ...(await checkSwitches(loaded))];
  }
  const stack = options.stack ?? (findProject() === undefined ? undefined : await chooseStack());
  const rest = stack === undefined ? checkMachine() : checkStack(stack, options.switch);
  return (await Promise.all([checkNode(), checkPulumi(), rest])).flat();
}
