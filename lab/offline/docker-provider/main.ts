// Stands in for pulumi-resource-docker, for just the resources and inputs that croft's stacks use.
// It accepts no secrets, so the engine sends them plain and marks the outputs of the same names secret itself.
import type * as Messages from "@pulumi/pulumi/proto/provider_pb.js";
import type Docker from "dockerode";
import { dependency } from "../../../site/installation.ts";
import { fromSdk, pluginInfo, servePlugin } from "../plugin.ts";
import { connect } from "./connection.ts";
import { container } from "./container.ts";
import { image } from "./image.ts";
import { network } from "./network.ts";
import { diff, type Properties, type Resource, refusals, unless } from "./resource.ts";
import { volume } from "./volume.ts";

const messages = fromSdk("./proto/provider_pb.js") as typeof Messages;
const { Struct } = fromSdk("google-protobuf/google/protobuf/struct_pb.js");
const { Empty } = fromSdk("google-protobuf/google/protobuf/empty_pb.js");

const resources: Readonly<Record<string, Resource>> = {
  "docker:index/container:Container": container,
  "docker:index/network:Network": network,
  "docker:index/remoteImage:RemoteImage": image,
  "docker:index/volume:Volume": volume,
};

let docker: Docker;

function resourceKind(request: { getType(): string }): Resource {
  const resource = resources[request.getType()];
  if (resource) return resource;
  throw new Error(
    `The lab's stand-in Docker provider does not implement ${request.getType()}. Name a folder with the official plugins in CROFT_PLUGINS.`,
  );
}

function plain(struct: { toJavaScript(): Properties } | undefined): Properties {
  return struct?.toJavaScript() ?? {};
}

async function resourceState(resource: Resource, id: string, inputs: Properties): Promise<Properties> {
  return { ...inputs, ...(await resource.observe(docker, id, inputs)) };
}

await servePlugin(fromSdk("./proto/provider_grpc_pb.js").ResourceProviderService, {
  getPluginInfo: () => pluginInfo(dependency("@pulumi/docker").version),

  configure(request: Messages.ConfigureRequest): Messages.ConfigureResponse {
    docker = connect(plain(request.getArgs()));
    return new messages.ConfigureResponse();
  },

  check(request: Messages.CheckRequest): Messages.CheckResponse {
    const failures = refusals(resourceKind(request).inputs, plain(request.getNews())).map(({ property, reason }) =>
      new messages.CheckFailure().setProperty(property).setReason(reason),
    );
    return new messages.CheckResponse().setInputs(request.getNews()).setFailuresList(failures);
  },

  diff(request: Messages.DiffRequest): Messages.DiffResponse {
    const [state, inputs] = [plain(request.getOlds()), plain(request.getNews())];
    const { changed, replacing } = diff(resourceKind(request), state, inputs);
    const { DIFF_SOME, DIFF_NONE } = messages.DiffResponse.DiffChanges;
    return new messages.DiffResponse()
      .setChanges(changed.length > 0 ? DIFF_SOME : DIFF_NONE)
      .setDiffsList(changed)
      .setReplacesList(replacing);
  },

  async create(request: Messages.CreateRequest): Promise<Messages.CreateResponse> {
    const [resource, inputs] = [resourceKind(request), plain(request.getProperties())];
    const id = await resource.create(docker, inputs);
    const state = await resourceState(resource, id, inputs);
    return new messages.CreateResponse().setId(id).setProperties(Struct.fromJavaScript(state));
  },

  async read(request: Messages.ReadRequest): Promise<Messages.ReadResponse> {
    const [resource, id] = [resourceKind(request), request.getId()];
    const state = await unless(404, resourceState(resource, id, plain(request.getInputs())));
    // A response with no id says that the resource is gone.
    if (state === undefined) return new messages.ReadResponse();
    return new messages.ReadResponse()
      .setId(id)
      .setProperties(Struct.fromJavaScript(state))
      .setInputs(request.getInputs());
  },

  async update(request: Messages.UpdateRequest): Promise<Messages.UpdateResponse> {
    const [resource, inputs] = [resourceKind(request), plain(request.getNews())];
    await resource.update?.(docker, request.getId(), inputs);
    const state = await resourceState(resource, request.getId(), inputs);
    return new messages.UpdateResponse().setProperties(Struct.fromJavaScript(state));
  },

  async delete(request: Messages.DeleteRequest): Promise<unknown> {
    await unless(404, resourceKind(request).remove(docker, request.getId(), plain(request.getProperties())));
    return new Empty();
  },
});
