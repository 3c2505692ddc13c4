import { createRequire } from "node:module";

const manifest = createRequire(import.meta.url)("croft/package.json") as { optionalDependencies: { node: string } };

/** The Node that croft's tests run on, and so the one for its images. package.json is the one place that names it. */
export const nodeVersion = manifest.optionalDependencies.node;

export const nodeImage = `node:${nodeVersion}-bookworm-slim`;
