import { docker } from "../engine.ts";
import type { Port } from "../ports.ts";
import { judgeEngine } from "./engine.ts";
import { type Finding, fail } from "./finding.ts";
import { judgeAddress, judgePort } from "./ports.ts";
import type { Survey } from "./survey.ts";

/** What a stack asks of its host. */
export interface Needs {
  readonly stack: string;
  readonly containers: readonly { readonly memoryMb: number; readonly ports?: readonly Port[] }[];
  readonly nodeBase?: string;
  /** A network that has to be there already. */
  readonly uplink?: string;
}

async function judgeUplink({ engine }: Survey, uplink: string | undefined): Promise<Finding[]> {
  if (uplink === undefined || (await docker(engine, "network", "inspect", "--", uplink)).ok) return [];
  return [fail("uplink", `The engine has no network "${uplink}".`, "Create it, or remove croft:docker.uplink.")];
}

/** Whether a host can run a stack. `croft doctor` prints these findings, and `pulumi up` stops at any that fails. */
export async function judgeHost(survey: Survey, { stack, containers, nodeBase, uplink }: Needs): Promise<Finding[]> {
  const memoryMb = containers.reduce((sum, container) => sum + container.memoryMb, 0);
  const ports = containers.flatMap((container) => container.ports ?? []);
  const findings = [...judgeEngine(survey, { memoryMb, nodeBase }), ...(await judgeUplink(survey, uplink))];
  for (const port of ports) {
    const ofAddress = judgeAddress(port, survey);
    findings.push(...ofAddress.filter(({ check }) => !findings.some((earlier) => earlier.check === check)));
    if (ofAddress.every(({ status }) => status !== "fail")) findings.push(await judgePort(port, stack, survey));
  }
  return findings;
}
