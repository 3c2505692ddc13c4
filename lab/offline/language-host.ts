// Stands in for pulumi-language-nodejs. The SDK holds the program runner, so all this does is start it.
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type * as Messages from "@pulumi/pulumi/proto/language_pb.js";
import { $ } from "zx";
import { dependency } from "../../site/installation.ts";
import { fromSdk, pluginInfo, servePlugin } from "./plugin.ts";

const { GetRequiredPluginsResponse, RunResponse } = fromSdk("./proto/language_pb.js") as typeof Messages;
const engineAddress = process.argv.at(-1);

/** The runner's exit status when the program has reported its own error. */
const alreadyReported = 32;

function programRunner(folder: string): string {
  try {
    return createRequire(join(folder, "/")).resolve("@pulumi/pulumi/cmd/run");
  } catch {
    throw new Error(`@pulumi/pulumi is not installed for the program in ${folder}. Run "npm install" there.`);
  }
}

async function run(request: Messages.RunRequest): Promise<Messages.RunResponse> {
  const info = request.getInfo() as Messages.ProgramInfo;
  const { typescript = true, tsconfig, packagemanager, ...others } = info.getOptions()?.toJavaScript() ?? {};
  if (Object.keys(others).length > 0) {
    throw new Error(`The lab's stand-in language host does not implement the runtime option ${Object.keys(others)}.`);
  }
  const flags = {
    monitor: request.getMonitorAddress(),
    engine: engineAddress,
    organization: request.getOrganization(),
    project: request.getProject(),
    "root-directory": info.getRootDirectory(),
    stack: request.getStack(),
    pwd: request.getPwd(),
    parallel: request.getParallel(),
    "dry-run": request.getDryrun(),
  };
  const env = {
    ...process.env,
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(request.getConfigMap().toArray())),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
    ...(typescript && { PULUMI_NODEJS_TYPESCRIPT: "true" }),
    ...(tsconfig && { PULUMI_NODEJS_TSCONFIG_PATH: resolve(info.getRootDirectory(), `${tsconfig}`) }),
  };
  const words = [
    programRunner(info.getProgramDirectory()),
    ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    info.getEntryPoint(),
    ...request.getArgsList(),
  ];
  const { exitCode, signal } = await $({ env, stdio: "inherit", nothrow: true })`exec ${process.execPath} ${words}`;
  if (exitCode === 0) return new RunResponse();
  if (exitCode === alreadyReported) return new RunResponse().setBail(true);
  return new RunResponse().setError(`The program ended with ${signal ?? `status ${exitCode}`}`);
}

await servePlugin(fromSdk("./proto/language_grpc_pb.js").LanguageRuntimeService, {
  getPluginInfo: () => pluginInfo(dependency("@pulumi/pulumi").version),
  getRequiredPlugins: () => new GetRequiredPluginsResponse(),
  run,
});
