import * as pulumi from "@pulumi/pulumi";

/** Stored in every state file, as the type and as the key into `providers`. Never rename one. */
export type ResourceType = "Switch" | "KafkaTopic";

/**
 * Pulumi keeps a dynamic provider's code in the state, and runs that copy to refresh and destroy. This code only loads
 * the installed croft, so an upgrade reaches old stacks. Written out, it also spares Pulumi's slow closure serialiser.
 */
function loader(type: ResourceType): string {
  const call = `(await require("node:module").createRequire(process.cwd() + "/")("croft/load").load("stacks/providers")).call`;
  const methods = ["check", "diff", "create", "read", "update", "delete"].map(
    (method) => `${method}: async (...args) => ${call}("${type}", "${method}", args)`,
  );
  return `exports.handler = () => ({ ${methods.join(", ")} });`;
}

/** A resource whose provider is in croft itself, so that users install no plugin for it. */
export class CroftResource extends pulumi.CustomResource {
  constructor(type: ResourceType, name: string, inputs: pulumi.Inputs, options?: pulumi.CustomResourceOptions) {
    super(`pulumi-nodejs:dynamic/croft:${type}`, name, { ...inputs, __provider: loader(type) }, options);
  }
}
