import { createRequire } from "node:module";
import { promisify } from "node:util";
import * as grpc from "@grpc/grpc-js";
import type { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb.js";

/** Loads what the Pulumi SDK would: its gRPC stubs, and the protobuf library that they were made for. */
export const fromSdk = createRequire(createRequire(import.meta.url).resolve("@pulumi/pulumi/package.json"));

export function pluginInfo(version: string): PluginInfo {
  const messages = fromSdk("./proto/plugin_pb.js") as { PluginInfo: typeof PluginInfo };
  return new messages.PluginInfo().setVersion(version);
}

export type Methods = Readonly<Record<string, (request: never) => unknown>>;

/** Serves a Pulumi plugin on loopback and tells the engine its port. Any other method answers "unimplemented". */
export async function servePlugin(service: grpc.ServiceDefinition, methods: Methods): Promise<void> {
  const handlers = Object.entries(methods).map(([name, method]) => {
    const handler: grpc.handleUnaryCall<never, unknown> = async ({ request }, reply) => {
      try {
        reply(null, await method(request));
      } catch (error) {
        reply({ code: grpc.status.UNKNOWN, details: (error as Error).message });
      }
    };
    return [name, handler];
  });
  const server = new grpc.Server({ "grpc.max_receive_message_length": 400 * 1024 * 1024 });
  server.addService(service, Object.fromEntries(handlers));
  const port = await promisify(server.bindAsync.bind(server))("127.0.0.1:0", grpc.ServerCredentials.createInsecure());

  // An engine that is killed cannot end its plugins.
  const engine = process.ppid;
  setInterval(() => process.ppid !== engine && process.exit(1), 1000);
  console.log(port);
}
