import * as pulumi from "@pulumi/pulumi";
import { plainly } from "../../pulumi/plainly.ts";
import type { Finding } from "./finding.ts";
import { judgeHost, type Needs } from "./judge.ts";
import type { Survey } from "./survey.ts";

const warned = new Set<string>();

const sentences = ({ detail, fix }: Finding): string => `${detail} ${fix}`;

/** `croft doctor`'s judgement of a host, in a Pulumi program: it gives each warning once, and throws every failure. */
export function admit(survey: Survey, needs: Omit<Needs, "stack">): Promise<void> {
  return plainly(async () => {
    const findings = await judgeHost(survey, { ...needs, stack: pulumi.getStack() });
    for (const finding of findings.filter(({ status }) => status === "warn")) {
      const key = `${survey.engine.host} ${finding.check}`;
      if (!warned.has(key)) void pulumi.log.warn(sentences(finding));
      warned.add(key);
    }
    const failures = findings.filter(({ status }) => status === "fail").map(sentences);
    if (failures.length > 0) throw new Error([...new Set(failures)].join("\n"));
  });
}
