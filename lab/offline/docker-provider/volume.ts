import { z } from "zod";
import { labelMap, labels } from "./labels.ts";
import type { Properties, Resource } from "./resource.ts";

const inputs = z.strictObject({ name: z.string(), labels });

export const volume: Resource<z.output<typeof inputs>> = {
  inputs,
  async create(docker, { name, labels }): Promise<string> {
    await docker.createVolume({ Name: name, Labels: labelMap(labels) });
    return name;
  },
  async observe(docker, id): Promise<Properties> {
    const { Name, Mountpoint } = await docker.getVolume(id).inspect();
    return { name: Name, mountpoint: Mountpoint };
  },
  remove: (docker, id) => docker.getVolume(id).remove(),
};
