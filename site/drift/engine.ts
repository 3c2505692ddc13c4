import { text } from "node:stream/consumers";
import { extract } from "tar-stream";
import { docker, type Engine, inspect } from "../../stacks/docker/engine.ts";
import {
  compareContainer,
  compareNetwork,
  type FullInspection,
  type ImageConfig,
  type NetworkInspection,
} from "./compare.ts";
import type { ContainerInputs, Deployed, Deployment, NetworkInputs } from "./deployment.ts";
import { type Difference, each, secretDifferences } from "./difference.ts";

/** Far more than a settings file or a bundle of certificates. A larger file is not read, and so differs. */
const largestUpload = 16 * 2 ** 20;

async function ask(engine: Engine, ...words: string[]): Promise<string> {
  const { ok, stdout, stderr } = await docker(engine, ...words);
  if (ok) return stdout;
  throw new Error(`"docker ${words.join(" ")}" failed on ${engine.host}: ${stderr.trim()}`);
}

/** By `docker cp`, which runs nothing in the container and works on a stopped one. */
async function uploadedFiles(engine: Engine, name: string): Promise<[string, string][]> {
  const copy = docker(engine, "cp", `${name}:/etc/croft`, "-");
  const files: [string, string][] = [];
  for await (const entry of copy.stdout.pipe(extract())) {
    const { type, name: path, size = 0 } = entry.header;
    if (type !== "directory") files.push([`/etc/${path}`, size > largestUpload ? "" : await text(entry)]);
    entry.resume();
  }
  const { ok, stderr } = await copy;
  if (ok || /could not find the file|no such container:path/i.test(stderr)) return files;
  throw new Error(`Cannot read the files of ${name} on ${engine.host}: ${stderr.trim()}`);
}

/** /app holds the program, and belongs to root: only `docker exec` or `docker cp` can have changed it. */
async function patches(engine: Engine, name: string): Promise<Difference[]> {
  return [...(await ask(engine, "diff", name)).matchAll(/^([ACD]) (\/app\/.*)$/gm)].map(([, change, path]) => ({
    where: `file ${path}`,
    expected: change === "A" ? null : "as in the image",
    actual: change === "D" ? null : "other content",
  }));
}

export async function containerDifferences(deployed: Deployed<ContainerInputs>): Promise<Difference[]> {
  const { engine, inputs } = deployed;
  const [container] = await inspect<FullInspection>(engine, inputs.name);
  if (container === undefined) return [{ where: "container", expected: "present", actual: null }];
  const [image, files, patched] = await Promise.all([
    ask(engine, "image", "inspect", "--format", "{{json .Config}}", container.Image),
    uploadedFiles(engine, inputs.name),
    patches(engine, inputs.name),
  ]);
  const uploads = each("file", inputs.uploads?.map(({ file, content }) => [file, content]) ?? []);
  return [
    ...compareContainer(deployed, container, JSON.parse(image) as ImageConfig),
    ...secretDifferences(uploads, each("file", files), ["as deployed", "other content"]),
    ...patched,
  ];
}

export async function networkDifferences(
  { engine, inputs }: Deployed<NetworkInputs>,
  { ids, containers }: Deployment,
): Promise<Difference[]> {
  const { ok, stdout, stderr } = await docker(engine, "network", "inspect", inputs.name);
  if (!ok && /no such network|not found/i.test(stderr))
    return [{ where: "network", expected: "present", actual: null }];
  if (!ok) throw new Error(`Cannot inspect the network ${inputs.name} on ${engine.host}: ${stderr.trim()}`);
  // One of croft's containers reports its own networks.
  const isOurs = (id: string, name: string): boolean =>
    ids.has(id) || containers.some((one) => one.inputs.name === name);
  return (JSON.parse(stdout) as NetworkInspection[]).flatMap((network) => compareNetwork(inputs, network, isOurs));
}
