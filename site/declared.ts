import { defaultHost, type Engine } from "../stacks/docker/engine.ts";
import { holdsSecrets, withoutSecrets } from "../stacks/file/inputs.ts";
import { conform, examine } from "../stacks/file/problems.ts";
import { croftKeys, type StackFile } from "../stacks/file/project.ts";
import { type Site, siteSchema } from "../stacks/file/schema.ts";
import type { Part, PartContainer } from "../stacks/parts/part.ts";
import { parts, presentParts } from "../stacks/parts/table.ts";
import { askPulumi } from "./pulumi.ts";

/** A container that the stack file asks for, by its name on the engine. */
export interface Declared extends PartContainer {
  readonly part: Part;
  readonly settings: unknown;
}

/** `organization/project/home` is `home` in the names of files and containers. */
export const shortName = (stack: string): string => stack.slice(stack.lastIndexOf("/") + 1);

/** The file's site, with a stand-in for each secret. It takes no Pulumi and no passphrase. */
export function sealedSite({ config, locate }: StackFile): Site {
  return conform(siteSchema, withoutSecrets(config), locate);
}

/** The file's site, with its secrets decrypted by Pulumi if it has any. */
export async function openedSite(stack: string, file: StackFile): Promise<Site> {
  if (!holdsSecrets(file.config)) return sealedSite(file);
  const config = (await askPulumi(stack, "config", "--show-secrets", "--json")) as Record<
    string,
    { value?: string; objectValue?: unknown }
  >;
  const values = Object.entries(config).map(([key, { value, objectValue }]) => [key, objectValue ?? value]);
  return conform(siteSchema, croftKeys(Object.fromEntries(values)), file.locate);
}

/** The site, for work that needs no password. Pulumi is asked only if a stand-in will not do, as for a secret URL. */
export async function readableSite(stack: string, file: StackFile): Promise<Site> {
  const outcome = examine(siteSchema, withoutSecrets(file.config));
  if ("data" in outcome && !holdsSecrets(file.config["croft:docker"])) return outcome.data;
  return openedSite(stack, file).catch(() => sealedSite(file));
}

export async function siteEngine(site: Site): Promise<Engine> {
  const { host = await defaultHost(), sshOptions = [] } = site["croft:docker"] ?? {};
  return { host, sshOptions };
}

const onEngine = (stack: string, name: string): string => `croft-${shortName(stack)}-${name}`;

export function declaredContainers(stack: string, site: Site): Declared[] {
  return presentParts(site).flatMap(({ part, settings }) =>
    part
      .containers(settings)
      .map((container) => ({ ...container, name: onEngine(stack, container.name), part, settings })),
  );
}

/** Whether a stack file could have asked for this container, which a program of the user's may also have made. */
export function hasPartName(stack: string, container: string): boolean {
  return parts.some(({ name }) => container.replace(/-\d$/, "") === onEngine(stack, name));
}
