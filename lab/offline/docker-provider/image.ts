import { readdir } from "node:fs/promises";
import { promisify } from "node:util";
import { z } from "zod";
import { lastLines } from "../../run.ts";
import type { Resource } from "./resource.ts";

const inputs = z.strictObject({
  name: z.string(),
  build: z.strictObject({
    context: z.string(),
    buildArgs: z.record(z.string(), z.string()).optional(),
    useLegacyBuilder: z.literal(true),
  }),
});

/** A RemoteImage that is built. The lab has no registry to pull one from. */
export const image: Resource<z.output<typeof inputs>> = {
  inputs,
  async create(docker, { name, build: { context, buildArgs } }): Promise<string> {
    const options = { t: name, buildargs: buildArgs, forcerm: true };
    const progress = await docker.buildImage({ context, src: await readdir(context) }, options);
    const follow = promisify(docker.modem.followProgress.bind(docker.modem));
    const events = (await follow(progress)) as { stream?: string; error?: string }[];
    if (events.some(({ error }) => error)) {
      const log = events.map(({ stream, error }) => stream ?? error ?? "").join("");
      throw new Error(`Building ${name} failed:\n${lastLines(log)}`);
    }
    return name;
  },
  observe: async (docker, id) => ({ imageId: (await docker.getImage(id).inspect()).Id }),
  async remove(docker, id): Promise<void> {
    await docker.getImage(id).remove();
  },
};
