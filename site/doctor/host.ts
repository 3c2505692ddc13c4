import { type Finding, failure } from "../../stacks/docker/fitness/finding.ts";
import { judgeHost } from "../../stacks/docker/fitness/judge.ts";
import { surveyMachine } from "../../stacks/docker/fitness/machine.ts";
import { judgePort } from "../../stacks/docker/fitness/ports.ts";
import { type Survey, surveyHost } from "../../stacks/docker/fitness/survey.ts";
import { refuseNamesake } from "../../stacks/docker/ownership.ts";
import { portsOn } from "../../stacks/docker/ports.ts";
import type { Site } from "../../stacks/file/schema.ts";
import { declaredContainers, shortName, siteEngine } from "../declared.ts";
import { checkUpkeep } from "../status/upkeep.ts";

const unreached = (error: Error): Finding[] => [failure("docker", error.message, "Start Docker.")];

function checkName({ running }: Survey, project: string, stack: string): Finding[] {
  try {
    refuseNamesake(running, project, stack);
    return [];
  } catch (error) {
    return [failure("name", (error as Error).message, "Rename the stack.")];
  }
}

/** The judgement that `pulumi up` will come to. A site with no containers needs no host. */
export async function checkHost(project: string, fullName: string, site: Site): Promise<Finding[]> {
  const containers = declaredContainers(fullName, site);
  if (containers.length === 0) return [];
  const survey = await surveyHost(await siteEngine(site)).catch(unreached);
  if (Array.isArray(survey)) return survey;
  const stack = shortName(fullName);
  const { uplink, images } = site["croft:docker"] ?? {};
  const findings = await judgeHost(survey, { stack, containers, uplink, nodeBase: images?.node });
  return [...findings, ...checkName(survey, project, stack), ...(await checkUpkeep(survey.engine, project, stack))];
}

/** With no site to go by: the engine, and whether its host could serve DNS. */
export async function checkMachine(): Promise<Finding[]> {
  const engine = await siteEngine({});
  const survey = await surveyHost(engine).catch(unreached);
  const isDown = Array.isArray(survey);
  const findings = isDown ? survey : await judgeHost(survey, { stack: "", containers: [] });
  const known = isDown ? { engine, running: [], machine: await surveyMachine(engine) } : survey;
  for (const port of portsOn("0.0.0.0", { key: "croft:dns.publish", usual: 53, udp: true })) {
    const found = await judgePort(port, "", known);
    findings.push(found.status === "fail" ? { ...found, status: "warn" } : found);
  }
  return findings;
}
