import { relative } from "node:path";
import type { Command } from "commander";
import { quote } from "zx";
import { changeLab } from "../../lab/change.ts";
import { duration, type Progress } from "../../lab/progress.ts";
import type { Finding } from "../../lab/proof/finding.ts";
import type { Tools } from "../../lab/tools.ts";
import { labUp, type SwitchLab, switchUp, type WholeLab } from "../../lab/up.ts";
import { addExamples, exitStatus, printJson } from "../conventions.ts";
import { formatTable } from "../table.ts";

type Suggestion = readonly [command: string, purpose: string];

/** npm puts a checkout's own command on nobody's PATH. */
const croft = process.env.npm_command ? "npx croft" : "croft";

function nearest(file: string): string {
  const path = relative(".", file);
  return path.startsWith("..") ? file : path;
}

function describeTools({ engine, base, cli, plugins }: Tools): Record<string, string> {
  const kind = (path: string | undefined): string => (path ? "official" : "stand-in");
  return {
    Pulumi: cli.origin,
    Plugins: `${kind(plugins.language)} language host, ${kind(plugins.docker)} Docker provider`,
    Docker: engine.namespace ? `the lab's own, in the network namespace ${engine.namespace}` : "this machine's",
    Images: base ? "built on a base made from packages" : "built on the official bases",
  };
}

function forSwitch({ file }: SwitchLab): Suggestion[] {
  const intent = `-f ${quote(nearest(file))}`;
  return [
    [`croft plan ${intent}`, "after an edit of that file"],
    [`croft verify ${intent}`, "each flow's verdict"],
  ];
}

function forSite({ site, file }: WholeLab): Suggestion[] {
  const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(site.dns ?? "") ?? [];
  const suggestions: (Suggestion | "" | undefined)[] = [
    ["croft status --stack lab", "the site on one screen"],
    site.dns && [`dig @${host} -p ${port} example.com`, "a lookup"],
    site.kafka && [`croft weather tail --brokers ${site.kafka} --until-end`, "the readings"],
    ["pulumi up", `after an edit of ${nearest(file)}`],
  ];
  return suggestions.filter((suggestion) => typeof suggestion === "object");
}

function proofTable(findings: readonly Finding[]): string {
  const rows = findings.map(({ what, status, evidence }) => [what, status, evidence]);
  return `\n${formatTable(["Proof", "Result", "Evidence"], rows)}\n`;
}

function print(lab: SwitchLab | WholeLab, took: string): void {
  console.log(proofTable(lab.findings));
  if ("tools" in lab) {
    for (const [tool, text] of Object.entries(describeTools(lab.tools))) console.log(`${`${tool}:`.padEnd(9)}${text}`);
    console.log();
  }
  const failed = lab.findings.some(({ status }) => status === "fail");
  console.log(`The lab is up after ${took}${failed ? ", but a proof failed" : ""}. Try:`);
  for (const [command, purpose] of "tools" in lab ? forSite(lab) : forSwitch(lab)) {
    console.log(`  ${croft} lab exec -- ${command}  # ${purpose}`);
  }
  console.log(`  ${croft} lab down`);
}

export function define(command: Command): void {
  command
    .option("--switch-only", "Only the switch emulator, with apply and verify; this needs Node alone")
    .option("--json", "Print the proofs and the tools as JSON")
    .addHelpText("after", "\nCROFT_PLUGINS=DIR names a folder with the official Pulumi plugins, for use offline.")
    .action(async (options: { switchOnly?: boolean; json?: boolean }) => {
      const started = Date.now();
      const wholeUp = (progress: Progress): Promise<WholeLab> =>
        labUp(progress, (findings) =>
          progress.say(`\nThe switch half, after ${duration(started)}:${proofTable(findings)}`),
        );
      const lab = await changeLab<SwitchLab | WholeLab>(options.switchOnly ? switchUp : wholeUp);
      if (!options.json) print(lab, duration(started));
      else printJson({ file: lab.file, proofs: lab.findings, tools: "tools" in lab ? describeTools(lab.tools) : {} });
      if (lab.findings.some(({ status }) => status === "fail")) process.exitCode = exitStatus.failed;
    });
  addExamples(command, "croft lab up", "croft lab up --switch-only");
}
