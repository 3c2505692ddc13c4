import { createHash } from "node:crypto";
import { createReadStream, globSync, mkdirSync, rmdirSync, rmSync } from "node:fs";
import { chmod, constants, copyFile, mkdir, writeFile } from "node:fs/promises";
import { basename, dirname, extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { fillTemplate, readTemplate, templatePath } from "../../files/templates.ts";
import { upgradeLabel } from "./upgrade-label.ts";

/** A build context: each file's text, or the file of the user's that it is a copy of. */
export type Context = Readonly<Record<string, string | { readonly copyOf: string }>>;

/** One of croft's programs, such as `weather/relay`, bundled with only the libraries that it imports. */
export async function serviceContext(service: string): Promise<Context> {
  const root = fileURLToPath(new URL("../..", import.meta.url));
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [`services/${service}/main${extname(import.meta.url)}`],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
    target: "node24",
    logLevel: "silent",
    // A comment or a blank line in the source is then no reason to replace a container.
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
  });
  return {
    Dockerfile: fillTemplate("docker/service.Dockerfile", { service }),
    "app/health.sh": readTemplate("docker/service-health.sh"),
    "app/main.mjs": outputFiles.map(({ text }) => text).join(""),
    ...pageFiles(basename(service)),
  };
}

/** The files of a service's web page, if it has one. */
function pageFiles(name: string): Context {
  const files = globSync(`pages/${name}/*`, { cwd: templatePath("") }).sort();
  return Object.fromEntries(files.map((path) => [`app/templates/${path}`, readTemplate(path)]));
}

/** The Dockerfile of a folder in templates/, and its scripts. */
export function templateContext(folder: string, scripts: readonly string[]): Context {
  const files = scripts.map((script) => [`app/${script}`, readTemplate(`${folder}/${script}`)]);
  return { Dockerfile: readTemplate(`${folder}/Dockerfile`), ...Object.fromEntries(files) };
}

/** The same context, with the base's packages brought up to date first. `upgraded` is when that was asked for. */
export function withUpgrade(context: Context, upgraded: string): Context {
  const steps = fillTemplate("docker/upgrade.Dockerfile", { upgraded, label: upgradeLabel });
  return { ...context, Dockerfile: String(context.Dockerfile).replace(/^FROM .*\n/m, (from) => from + steps) };
}

export async function contextDigest(base: string, context: Context): Promise<string> {
  const digest = createHash("sha256").update(base);
  for (const [path, content] of Object.entries(context)) {
    digest.update(`\0${path}\0`);
    if (typeof content === "string") digest.update(content);
    else for await (const chunk of createReadStream(content.copyOf)) digest.update(chunk as Buffer);
  }
  return digest.digest("hex").slice(0, 16);
}

/** Lays a context out for the provider. It is removed when the program ends, which is after the last build. */
export async function layOut(folder: string, context: Context): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  process.once("exit", () => {
    rmSync(folder, { recursive: true, force: true });
    try {
      rmdirSync(dirname(folder));
    } catch {
      // Another image's context is still in it.
    }
  });
  for (const [path, content] of Object.entries(context)) {
    const file = join(folder, path);
    await mkdir(dirname(file), { recursive: true });
    if (typeof content === "string") await writeFile(file, content);
    else await copyFile(content.copyOf, file, constants.COPYFILE_FICLONE);
    // COPY keeps modes, and the container's user is not the owner: a strict umask would lock it out.
    await Promise.all([chmod(file, 0o644), chmod(dirname(file), 0o755)]);
  }
}
