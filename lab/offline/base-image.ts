import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { packagedNode } from "../../site/installation.ts";
import { cached, cachePath } from "../cache.ts";
import type { Packages } from "../packages.ts";
import { run } from "../run.ts";
import { kafkaJars, kafkaNeeds, kafkaVersion } from "./kafka.ts";

const contents = ["default-jre-headless", "tor", "unbound", "openssl", "iproute2", "libstdc++6", "libatomic1"];
const node = packagedNode() ?? { binary: process.execPath, version: process.versions.node };
const edition = createHash("sha256").update(`${contents} ${node.version} ${kafkaVersion}`).digest("hex").slice(0, 12);
const entry = `base-${edition}`;

/** One image that stands in for the official Node, Tor and Kafka bases. */
export const baseImage = `croft-labnet-base:${edition}`;

export function hasBaseArchive(): boolean {
  return existsSync(cachePath(entry));
}

export function baseImageNeeds(): Packages {
  return hasBaseArchive() ? {} : { mmdebstrap: "mmdebstrap", ...kafkaNeeds() };
}

/** The release to install, and where from: on Debian, the machine's own, since its mirror is known to be in reach. */
function debianSource(): { suite: string; mirrors: string[] } {
  const { ID, VERSION_CODENAME } = parseEnv(readFileSync("/etc/os-release", "utf8"));
  if (ID !== "debian" || !VERSION_CODENAME) return { suite: "bookworm", mirrors: [] };
  const lists = ["/etc/apt/sources.list", "/etc/apt/sources.list.d/debian.sources"];
  const mirrors = lists.filter((list) => existsSync(list) && /^(deb|Types:) /m.test(readFileSync(list, "utf8")));
  return { suite: VERSION_CODENAME, mirrors };
}

/** A root file system with Debian, Node, Java, Kafka, Tor and unbound, as a tar file for `docker import`. */
export async function baseArchive(): Promise<string> {
  const folder = await cached(entry, async (draft) => {
    const { suite, mirrors } = debianSource();
    const aptSettings = await run("Reading apt's settings")`apt-config dump --no-empty Acquire`;
    const env = {
      ...process.env,
      TMPDIR: draft,
      NODE_BINARY: node.binary,
      KAFKA_JARS: await kafkaJars(),
    };
    const kept = aptSettings.split("\n").filter((line) => /::(Proxy|Check-)/i.test(line));
    await writeFile(join(draft, "apt.conf"), `${kept.join("\n")}\n`, { mode: 0o600 });
    const options = [
      // Its mounts stay in a namespace of their own, so even a build that is killed leaves none behind.
      "--mode=unshare",
      "--variant=apt",
      `--include=${contents}`,
      `--aptopt=${join(draft, "apt.conf")}`,
      "--dpkgopt=force-unsafe-io",
      "--dpkgopt=path-exclude=/usr/share/doc/*",
      "--dpkgopt=path-exclude=/usr/share/locale/*",
      '--customize-hook=install -m 755 "$NODE_BINARY" "$1/usr/local/bin/node"',
      '--customize-hook=install -D -m 644 -t "$1/opt/kafka/libs" "$KAFKA_JARS"/*.jar',
      '--customize-hook=rm "$1/etc/apt/apt.conf.d/99mmdebstrap"',
    ];
    await run("Making the base image", { env })`mmdebstrap ${options} ${suite} ${join(draft, "base.tar")} ${mirrors}`;
    await rm(join(draft, "apt.conf"));
  });
  return join(folder, "base.tar");
}
