import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { asRecord } from "../../files/record.ts";
import { conform } from "../../stacks/file/problems.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { readYaml } from "../../stacks/file/yaml.ts";
import { checkNode } from "../doctor/tools.ts";
import { hasBackend, hasPulumi } from "../pulumi.ts";
import { type Dependency, install, isInstalled, link, planDependency, vendor } from "./dependency.ts";
import type { Dialogue } from "./dialogue.ts";
import { ignoreFile, projectFiles, refuseToOverwrite, writeFiles } from "./files.ts";
import { containerConfig, labSwitch, type PartOptions, type SurroundingLab } from "./parts.ts";
import { createStack, storeSecret } from "./stack.ts";
import { type FirstSwitch, firstSwitch, type SwitchOptions } from "./switch.ts";

export interface InitOptions extends SwitchOptions, PartOptions {
  readonly stack: string;
  readonly name?: string;
  readonly backend?: string;
  readonly link?: boolean;
  readonly force?: boolean;
  readonly lab?: SurroundingLab;
}

function encryptionKeys(file: string): object {
  const earlier = Object.entries(existsSync(file) ? asRecord(readYaml(file).data) : {});
  return Object.fromEntries(earlier.filter(([key]) => /^(encryptionsalt|secretsprovider|encryptedkey)$/.test(key)));
}

async function provide(folder: string, dependency: Dependency, offline: boolean, { say }: Dialogue): Promise<void> {
  const { vendored, outside } = dependency;
  if (vendored !== undefined) {
    say(`Packing this croft as ${vendored}, for CI to install…`);
    await vendor(join(folder, vendored));
    if (outside) say(`On another machine, install croft with "npm install ./${vendored}", as the workflow does.`);
  }
  if (dependency.manifest === undefined && isInstalled(folder)) return;
  if (!offline) {
    say("Installing (npm install)…");
    const complaint = await install(folder);
    if (complaint === undefined) return;
    say(`npm failed: ${complaint}`);
  }
  link(folder);
  say('node_modules links to this croft. "npm install" gives the project a copy of its own.');
}

/** Gives the commands that are left to the user. */
async function startStack(
  folder: string,
  stack: string,
  first: FirstSwitch | undefined,
  dialogue: Dialogue,
): Promise<string[]> {
  const { say } = dialogue;
  const obstacle = await createStack(folder, stack, dialogue);
  say(obstacle === undefined ? `Stack ${stack} is selected.` : `Stack ${stack} is not made yet: ${obstacle}.`);
  const left = obstacle === undefined ? [] : [`stack init ${stack}`];
  const { password, enableSecret, secrets = {} } = first?.entry ?? {};
  const named = Object.entries(secrets).map(([name, reference]) => [`secrets.${name}`, reference] as const);
  for (const [key, reference] of [...Object.entries({ password, enableSecret }), ...named]) {
    if (first === undefined || typeof reference !== "object") continue;
    const path = `croft:switches${first.name.includes(".") ? `["${first.name}"]` : `.${first.name}`}.${key}`;
    const value = obstacle === undefined ? first.secrets[key] : undefined;
    if (value !== undefined && (await storeSecret(folder, stack, path, value, dialogue)))
      say(`${path} is stored encrypted.`);
    else left.push(`config set --secret --path '${path}'    # or keep it in ${reference.env}`);
  }
  return left;
}

/** Writes a project, installs it and makes its stack. Everything is checked before the first file is written. */
export async function initProject(folder: string, options: InitOptions, dialogue: Dialogue): Promise<void> {
  const { stack, force, lab } = options;
  const { say } = dialogue;
  const name =
    options.name ??
    (basename(folder)
      .replace(/[^\w.-]+/g, "-")
      .replace(/^[\W_]+/, "")
      .slice(0, 100) ||
      "site");
  const dependency = planDependency(folder, name);
  // Without a backend, Pulumi would begin by asking for a Pulumi Cloud account.
  const backend = options.backend ?? (hasBackend() ? undefined : "file://~");
  const project = { name, stack, backend, installInCi: dependency.installInCi, config: {}, encryption: {} };
  const mayWrite = (paths: string[]): void => refuseToOverwrite(folder, force ? [] : paths);
  mayWrite([
    ...Object.keys(projectFiles(project)),
    "Pulumi.yml",
    ...(dependency.vendored ? [dependency.vendored] : []),
  ]);

  const named = await firstSwitch(options, dialogue.ask);
  const first = named ?? (lab && labSwitch(lab.config));
  const config = {
    ...containerConfig(options, named !== undefined, lab?.config),
    ...(first && { "croft:switches": { [first.name]: first.entry } }),
  };
  conform(siteSchema, config, () => "the flags");
  mayWrite(Object.keys(first?.files ?? {}));

  const files = {
    ...projectFiles({ ...project, config, encryption: encryptionKeys(join(folder, `Pulumi.${stack}.yaml`)) }),
    ...first?.files,
    ...ignoreFile(folder),
    ...(dependency.manifest !== undefined && { "package.json": dependency.manifest }),
  };
  writeFiles(folder, files);
  say(`Wrote ${Object.keys(files).join(", ")}.`);
  if (lab) say("This is inside the lab, so the site uses the lab's engine and its stand-ins for the internet.");
  if (backend !== undefined) say(`Pulumi keeps the state in ${backend.replace(/^file:\/\/~$/, "~/.pulumi")}.`);
  for (const note of first?.notes ?? []) say(note);

  await provide(folder, dependency, options.link === true || lab?.offline === true, dialogue);
  const left = await startStack(folder, stack, first, dialogue);
  const pulumi = hasPulumi() && (await checkNode()).status === "pass" ? "pulumi" : "npx pulumi";
  const steps = [...left.map((words) => `${pulumi} ${words}`), "croft doctor", `${pulumi} up`];
  say(`\nRead Pulumi.${stack}.yaml, and then:`);
  for (const step of steps) say(`  ${lab ? "croft lab exec -- " : ""}${step}`);
}
