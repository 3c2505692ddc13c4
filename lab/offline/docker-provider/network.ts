import { z } from "zod";
import { labelMap, labels } from "./labels.ts";
import type { Properties, Resource } from "./resource.ts";

const inputs = z.strictObject({
  name: z.string(),
  driver: z.literal("bridge"),
  internal: z.boolean(),
  options: z.record(z.string(), z.string()).optional(),
  labels,
});

export const network: Resource<z.output<typeof inputs>> = {
  inputs,
  async create(docker, { name, driver, internal, options, labels }): Promise<string> {
    const settings = { Driver: driver, Internal: internal, Options: options, Labels: labelMap(labels) };
    return (await docker.createNetwork({ Name: name, CheckDuplicate: true, ...settings })).id;
  },
  async observe(docker, id): Promise<Properties> {
    const { Name, Driver, Internal } = await docker.getNetwork(id).inspect();
    return { name: Name, driver: Driver, internal: Internal };
  },
  remove: (docker, id) => docker.getNetwork(id).remove(),
};
