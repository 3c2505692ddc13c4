import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { fillTemplate } from "../files/templates.ts";
import { croftCommand } from "../site/installation.ts";
import { type Lab, labPath, openLab, saveLab } from "./home.ts";
import { inside, installCommands } from "./inside.ts";
import { startInternet } from "./internet/internet.ts";
import { choosePort } from "./ports.ts";
import type { Progress } from "./progress.ts";
import { proveDns } from "./proof/dns.ts";
import type { Finding } from "./proof/finding.ts";
import { readSite, type Site } from "./proof/site.ts";
import { proveSwitch } from "./proof/switch.ts";
import { proveWeather } from "./proof/weather.ts";
import { deploy, destroy } from "./pulumi/deploy.ts";
import { installPulumi } from "./pulumi/plugins.ts";
import { labProject } from "./pulumi/project.ts";
import { labStackFile, stackName, writeStackFile } from "./pulumi/stack-file.ts";
import { interruption, sideBySide } from "./run.ts";
import { startLabSwitch, stopLabSwitch } from "./switch/index.ts";
import { getTools, type Tools } from "./tools.ts";

export interface SwitchLab {
  /** The file that the user can edit. */
  readonly file: string;
  readonly findings: readonly Finding[];
}

export interface WholeLab extends SwitchLab {
  readonly tools: Tools;
  readonly site: Site;
}

type ShowProofs = (findings: readonly Finding[]) => void;

const intentFile = "switches.yaml";

/** Real hosts and packets take a network namespace. Without one, the emulator plays the hosts' part too. */
async function startSwitch(lab: Lab, progress: Progress): ReturnType<typeof startLabSwitch> {
  const namespace = lab.engine?.namespace;
  lab.switchPort ??= await choosePort(lab, 2222);
  saveLab(lab);
  const options = { directory: labPath("switch"), port: lab.switchPort, password: lab.secrets.switch };
  return progress.step("Starting the switch emulator", () =>
    startLabSwitch({ ...options, namespace, packets: namespace !== undefined }),
  );
}

async function applyAndVerify(lab: Lab, file: string, progress: Progress): Promise<Finding[]> {
  await progress.step("Running croft apply", () => {
    const croft = inside(lab, "croft apply", { accept: [0, 2], onLine: (line) => progress.detail(line) });
    return croft`${croftCommand} apply -f ${file} --yes`;
  });
  return progress.step("Running croft verify", () => proveSwitch(lab, ["-f", file]));
}

/** The emulator, `croft apply` and `croft verify`, with Node alone. */
export async function switchUp(progress: Progress): Promise<SwitchLab> {
  const lab = openLab();
  await installCommands();
  const emulator = await startSwitch(lab, progress);
  const file = labPath(intentFile);
  if (!existsSync(file)) await writeFile(file, fillTemplate("lab/switches.yaml.mustache", emulator));
  return { file, findings: await applyAndVerify(lab, file, progress) };
}

/** The same on a switch that is thrown away: it needs nothing of the engine, and Pulumi gets a new one to configure. */
async function proveSwitchEarly({ format, secrets }: Lab, progress: Progress): Promise<Finding[]> {
  const [directory, file] = [labPath("switch"), labPath("first-proof.yaml")];
  try {
    const emulator = await progress.step("Starting a switch emulator, for a first proof", () =>
      startLabSwitch({ directory, port: 0, password: secrets.switch, packets: false }),
    );
    await writeFile(file, fillTemplate("lab/switches.yaml.mustache", emulator));
    return await applyAndVerify({ format, secrets }, file, progress);
  } finally {
    await rm(file, { force: true });
    // After an interruption no program may be started. The next run, or `croft lab down`, stops the switch.
    if (!interruption.signal.aborted) await stopLabSwitch(directory);
  }
}

/** The tools take minutes the first time, and the switch half needs none of them. */
async function toolsBesideFirstProof(lab: Lab, progress: Progress, show: ShowProofs): Promise<Tools> {
  const proof = lab.provider === undefined ? proveSwitchEarly(lab, progress).then(show) : undefined;
  // A machine with no Docker still gets its first proof.
  const tools = getTools(lab, progress).finally(() => proof);
  try {
    return (await sideBySide(tools, proof))[0];
  } catch (cause) {
    const advice = '"croft lab up" carries on from here. "croft lab up --switch-only" needs Node alone.';
    throw new Error(`${(cause as Error).message}\n${advice}`, { cause });
  }
}

/** Brings up whatever of the lab is not up, runs `pulumi up`, and proves the result. */
export async function labUp(progress: Progress, showFirstProofs: ShowProofs): Promise<WholeLab> {
  const lab = openLab();
  const tools = await toolsBesideFirstProof(lab, progress, showFirstProofs);
  const { engine, cli, plugins, base } = tools;
  const project = await labProject();
  saveLab(Object.assign(lab, { engine, project }));
  const file = labStackFile(project);
  await installCommands();
  if (lab.provider === undefined) await rm(labPath(intentFile), { force: true });

  const [internet, emulator] = await sideBySide(
    progress.step("Starting Tor's authorities, the resolver and Weather Underground's stand-in", () =>
      startInternet(engine),
    ),
    startSwitch(lab, progress),
  );
  await writeStackFile(lab, file, { internet, switch: emulator, base }, progress.say);

  const provider = plugins.docker ? "official" : "stand-in";
  if (lab.provider !== undefined && lab.provider !== provider) await destroy(lab, engine, progress);
  await installPulumi(cli, plugins);
  lab.provider = provider;
  await deploy(lab, engine, progress);

  const site = readSite(file);
  const findings = await progress.step("Proving that it works", () =>
    sideBySide(
      proveDns(lab, engine, site),
      proveWeather(lab, engine, site),
      site.switches ? proveSwitch(lab, ["--stack", stackName]) : [],
    ),
  );
  return { file, findings: findings.flat(), tools, site };
}
