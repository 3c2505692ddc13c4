import { existsSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { readTemplate } from "../files/templates.ts";
import { formatEndpoint } from "../services/runtime/settings.ts";
import { isWildcard } from "../stacks/docker/address.ts";
import { readStackFile } from "../stacks/file/project.ts";
import type { Site } from "../stacks/file/schema.ts";
import { configKey, type Part } from "../stacks/parts/part.ts";
import { declaredContainers, readableSite, shortName } from "./declared.ts";
import { writeFiles } from "./init/files.ts";

/** An entry of Prometheus's file-based service discovery. */
interface Target {
  readonly targets: readonly string[];
  readonly labels: { readonly stack: string; readonly part: string };
}

const isLoopback = (host: string): boolean => host.startsWith("127.") || host === "::1";

/** The stack file's key that would publish a part's metrics. */
function monitorKey(part: Part): string {
  const keys = "shape" in part.schema ? Object.keys(part.schema.shape ?? {}) : [];
  return `${configKey(part)}.${keys.includes("monitor") ? "monitor" : "publish"}`;
}

/** Where each part's metrics are published, and what to say of those that Prometheus may not reach. */
export function scrapeTargets(stack: string, site: Site): { targets: Target[]; notes: string[] } {
  const remote = URL.parse(site["croft:docker"]?.host ?? "")?.hostname.replace(/^\[|\]$/g, "");
  const targets: Target[] = [];
  const notes: string[] = [];
  for (const { part, ports } of declaredContainers(stack, site)) {
    if (part.monitorPort === undefined) continue;
    const address = ports.find(
      ({ internal, protocol }) => internal === part.monitorPort && protocol === "tcp",
    )?.address;
    if (address === undefined) {
      notes.push(
        `${part.name} publishes no metrics, so it is left out. Set ${monitorKey(part)} to an address of the Docker host, and run "pulumi up" and this again.`,
      );
      continue;
    }
    const host = isWildcard(address.host) ? remote || "127.0.0.1" : address.host;
    if (isLoopback(host))
      notes.push(`${part.name} is scraped on ${host}, so Prometheus has to run on the Docker host.`);
    targets.push({
      targets: [formatEndpoint({ host, port: address.port })],
      labels: { stack: shortName(stack), part: part.name },
    });
  }
  return { targets, notes };
}

/** Writes the stack's targets anew. The configuration and the rules are the owner's to edit, so only `force` replaces them. */
export async function writePrometheus(stack: string, force: boolean, say: (line: string) => void): Promise<void> {
  const file = readStackFile(stack);
  const { targets, notes } = scrapeTargets(stack, await readableSite(stack, file));
  if (targets.length === 0)
    throw new Error([`Stack ${stack} has nothing for Prometheus to scrape.`, ...notes].join("\n"));
  const editable = ["prometheus/prometheus.yml", "prometheus/croft-alerts.yml"];
  const kept = force ? [] : editable.filter((path) => existsSync(join(file.projectFolder, path)));
  const heading = '# Written from the stack file. Run "croft init --prometheus" again when an address changes.';
  const files = {
    ...Object.fromEntries(editable.filter((path) => !kept.includes(path)).map((path) => [path, readTemplate(path)])),
    [`prometheus/croft-targets/${shortName(stack)}.yml`]: `${heading}\n${stringify(targets, { compat: "yaml-1.1" })}`,
  };
  writeFiles(file.projectFolder, files);
  say(`Wrote ${Object.keys(files).join(", ")}.`);
  if (kept.length > 0) say(`Kept ${kept.join(" and ")}, which only --force replaces.`);
  for (const note of notes) say(note);
}
