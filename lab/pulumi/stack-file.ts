import { existsSync, readFileSync } from "node:fs";
import { copyFile, mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fillTemplate } from "../../files/templates.ts";
import { type Lab, labPath, saveLab } from "../home.ts";
import type { Internet } from "../internet/internet.ts";
import { labnet, plan } from "../internet/plan.ts";
import { choosePort } from "../ports.ts";
import { passphraseSealer } from "./secrets.ts";

export const stackName = "lab";
export const stationName = "KLAB1";

export function labStackFile(project: string): string {
  return join(project, "stacks", `Pulumi.${stackName}.yaml`);
}

export interface Surroundings {
  readonly internet: Internet;
  readonly switch: { readonly port: number; readonly username: string; readonly fingerprint: string };
  /** The image to build on, in place of the official ones. */
  readonly base?: string;
}

/** Writes the stack file, unless this lab has done so already: what the user has changed in it since then stays. */
export async function writeStackFile(
  lab: Lab,
  file: string,
  { internet, ...surroundings }: Surroundings,
  say: (line: string) => void,
): Promise<void> {
  if (existsSync(file)) {
    if (lab.stackFiles?.includes(file) && readFileSync(file, "utf8").includes(`${lab.salt}`)) return;
    const aside = labPath(`Pulumi.${stackName}.${Date.now()}.yaml`);
    await copyFile(file, aside);
    say(`${file} was not written for this lab, which cannot read its secrets. A copy is in ${aside}.`);
  }
  const { salt, seal } = await passphraseSealer(lab.secrets.passphrase, lab.salt);
  lab.salt = salt;
  lab.stackFiles = [...new Set([...(lab.stackFiles ?? []), file])];
  // Chosen once: later, the lab's own containers hold them.
  lab.ports ??= {
    dns: await choosePort(lab, 5353),
    dnsMonitor: await choosePort(lab, 9153),
    kafka: await choosePort(lab, 9092),
    relay: await choosePort(lab, 9080),
  };
  saveLab(lab);

  const text = fillTemplate("lab/Pulumi.lab.yaml.mustache", {
    ...plan,
    ...surroundings,
    salt,
    ports: lab.ports,
    secrets: { switch: seal(lab.secrets.switch), station: seal(lab.secrets.station) },
    station: stationName,
    ca: JSON.stringify(internet.ca),
    authorities: internet.authorities,
    uplink: labnet,
  });
  await mkdir(dirname(file), { recursive: true });
  await writeFile(`${file}.new`, text);
  await rename(`${file}.new`, file);
}
