import * as docker from "@pulumi/docker";
import * as pulumi from "@pulumi/pulumi";
import { plainly } from "../pulumi/plainly.ts";
import { type Context, contextDigest, layOut, withUpgrade } from "./context.ts";
import type { DockerHost } from "./host.ts";

export interface ImageArgs {
  readonly host: DockerHost;
  readonly base: string;
  readonly context: Context | Promise<Context>;
}

/** Builds an image on the engine, and gives its id: a container that names a tag is replaced on every `up`. */
export function buildImage(
  part: string,
  { host, base, context }: ImageArgs,
  parent: pulumi.Resource,
): pulumi.Output<string> {
  // Relative, so that the state is the same on every machine that runs the stack.
  const folder = `.croft-build/${host.nameOf(part)}`;
  // The digest is in the tag because the provider cannot rebuild under a tag that is in use.
  const tag = plainly(async () => {
    const files = host.upgraded === undefined ? await context : withUpgrade(await context, host.upgraded);
    if (!pulumi.runtime.isDryRun()) await layOut(folder, files);
    return `${host.nameOf(part).toLowerCase()}:${await contextDigest(base, files)}`;
  });
  // The provider's other route is buildx, which builds on this machine's default engine whatever the provider's host is.
  const build = { context: folder, buildArgs: { BASE: base }, useLegacyBuilder: true };
  // After a failed proof the serving image awaits deletion. Were the edit then undone, Pulumi would build its tag again, and delete it.
  const options = { parent, provider: host.provider, retainOnDelete: true };
  return new docker.RemoteImage(part, { name: tag, build }, options).imageId;
}
