import { existsSync } from "node:fs";
import { asRecord } from "../files/record.ts";
import type { SurroundingLab } from "../site/init/parts.ts";
import { readYaml } from "../stacks/file/yaml.ts";
import { readLab } from "./home.ts";
import { labStackFile } from "./pulumi/stack-file.ts";

/** The lab, if this process runs under `croft lab exec`. */
export function surroundingLab(): SurroundingLab | undefined {
  const lab = process.env.LAB_SWITCH_PASSWORD ? readLab() : undefined;
  const file = lab?.project && labStackFile(lab.project);
  if (!file || !existsSync(file)) return undefined;
  return { config: asRecord(asRecord(readYaml(file).data).config), offline: lab?.engine?.namespace !== undefined };
}
