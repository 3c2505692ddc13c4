import { accessSync, constants, existsSync, realpathSync } from "node:fs";
import { copyFile, link, mkdir, rm } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { quote, which } from "zx";
import { fillTemplate } from "../../files/templates.ts";
import { dependency } from "../../site/installation.ts";
import { cached } from "../cache.ts";
import { labPath } from "../home.ts";
import { writeExecutable, writeLauncher } from "../inside.ts";
import { programPath } from "../processes.ts";
import { attempt, run } from "../run.ts";
import { type PulumiCli, userPulumiHome } from "./cli.ts";

const languageHost = "pulumi-language-nodejs";
const dockerProvider = "pulumi-resource-docker";
const dynamicProvider = "pulumi-resource-pulumi-nodejs";

/** The paths of the official plugins. Where one is absent, its stand-in runs. */
export interface Plugins {
  readonly language?: string;
  readonly docker?: string;
}

/** The plugins in the folder that CROFT_PLUGINS names, which has to hold both. */
export function namedPlugins(): Plugins | undefined {
  const folder = process.env.CROFT_PLUGINS;
  if (!folder) return undefined;
  const executable = (name: string): string => {
    try {
      accessSync(resolve(folder, name), constants.X_OK);
      return resolve(folder, name);
    } catch {
      throw new Error(
        `CROFT_PLUGINS is ${folder}, which holds no executable ${name}. Put the official one there, or unset CROFT_PLUGINS.`,
      );
    }
  };
  return { language: executable(languageHost), docker: executable(dockerProvider) };
}

const dockerVersion = dependency("@pulumi/docker").version;
const dockerProviderPath = (home: string): string =>
  join(home, "plugins", `resource-docker-v${dockerVersion}`, dockerProvider);

/** The official plugins that come with this CLI, or that it can download. */
export async function officialPlugins(cli: PulumiCli): Promise<Plugins> {
  // It was built because downloads are out of reach.
  if (cli.origin === "built with Go") return {};
  const beside = join(dirname(realpathSync(cli.path)), languageHost);
  const language = existsSync(beside) ? beside : (which.sync(languageHost, { nothrow: true }) ?? undefined);
  const installed = dockerProviderPath(userPulumiHome());
  if (existsSync(installed)) return { language, docker: installed };
  const home = await attempt(
    cached(`docker-provider-${dockerVersion}`, async (draft) => {
      const env = { ...process.env, PULUMI_HOME: draft, PULUMI_SKIP_UPDATE_CHECK: "true" };
      await run("Downloading the provider", { env })`${cli.path} plugin install resource docker ${dockerVersion}`;
    }),
  );
  return { language, docker: home && dockerProviderPath(home) };
}

/** Puts the CLI on the lab's PATH, and each plugin where the CLI looks for it. */
export async function installPulumi(cli: PulumiCli, plugins: Plugins): Promise<void> {
  const tools = labPath("tools");
  await rm(tools, { recursive: true, force: true });
  for (const folder of [tools, labPath("backend")]) await mkdir(folder, { recursive: true });
  const standIn = (name: string): string[] => [process.execPath, programPath(`../offline/${name}`, import.meta.url)];
  await writeLauncher(
    dockerProviderPath(labPath("pulumi")),
    plugins.docker ? [plugins.docker] : standIn("docker-provider/main"),
  );

  let path = cli.path;
  const complete = plugins.language === join(dirname(realpathSync(cli.path)), languageHost);
  if (!complete) {
    await writeLauncher(join(tools, languageHost), plugins.language ? [plugins.language] : standIn("language-host"));
    await writeExecutable(join(tools, dynamicProvider), fillTemplate("lab/dynamic-provider.sh"));
  }
  if (cli.origin === "built with Go") {
    // Pulumi warns of each plugin that is not beside its own binary, and sees through a symbolic link.
    path = join(tools, "pulumi");
    await link(cli.path, path).catch(() => copyFile(cli.path, path));
  }
  await writeExecutable(
    labPath("bin", "pulumi"),
    fillTemplate("lab/pulumi.sh", { tools: quote(tools), cli: quote(path) }),
  );
}
