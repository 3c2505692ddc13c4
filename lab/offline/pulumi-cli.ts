import { existsSync } from "node:fs";
import { join } from "node:path";
import { cached, cachePath } from "../cache.ts";
import type { Packages } from "../packages.ts";
import { run } from "../run.ts";

const version = "v3.277.0";
const main = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
const entry = `pulumi-${version}`;

export function hasBuiltPulumi(): boolean {
  return existsSync(cachePath(entry));
}

export function pulumiBuildNeeds(): Packages {
  return hasBuiltPulumi() ? {} : { go: "golang-go" };
}

/** The real Pulumi engine and CLI, built as a Go tool. Go's own caches make an interrupted build carry on. */
export async function buildPulumi(): Promise<string> {
  const folder = await cached(entry, async (draft) => {
    const release = await run("Asking for Go's version")`go env GOVERSION`;
    if (Number(/^go1\.(\d+)/.exec(release)?.[1]) < 24) {
      throw new Error(
        `Pulumi cannot be downloaded, and building it takes Go 1.24 or later, not ${release}. Install Pulumi, or a newer Go.`,
      );
    }
    const go = run("Building Pulumi with Go", { cwd: draft, env: { ...process.env, GOWORK: "off", GOTMPDIR: draft } });
    await go`go mod init lab`;
    await go`go get -tool ${`${main}@${version}`}`;
    // Leaving out optimisation nearly halves the build, and costs each command about a second.
    const compiler = "all=-N -l -dwarf=false";
    const linker = `-s -w -X github.com/pulumi/pulumi/sdk/v3/go/common/version.Version=${version}`;
    await go`go build -buildvcs=false -gcflags ${compiler} -ldflags ${linker} -o pulumi ${main}`;
  });
  return join(folder, "pulumi");
}
