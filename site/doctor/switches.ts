import pLimit from "p-limit";
import { planSwitch, type SwitchFacts, switchFacts } from "../../network/apply/inspect.ts";
import type { SwitchIntent } from "../../network/intent/schema.ts";
import type { LoadedIntent } from "../intent.ts";
import { type Finding, fail, failure, pass, warn } from "./finding.ts";

/** Below privilege 15 a switch does not show its archive, so there is no finding for it. */
function judgeAccess(name: string, { privilege, archive }: SwitchFacts): Finding[] {
  const raise = 'Add "enableSecret", or log in as a user at level 15.';
  if (privilege !== undefined && privilege < 15) {
    return [fail(`${name} privilege`, `The user is at level ${privilege}, and croft needs 15.`, raise)];
  }
  return [
    privilege === undefined
      ? warn(`${name} privilege`, 'The switch refuses "show privilege".', "Allow this user that command.")
      : pass(`${name} privilege`, "Level 15"),
    archive
      ? pass(`${name} archive`, "On, so the switch itself reverts a change that cuts croft off")
      : warn(
          `${name} archive`,
          "Archive is off, so there is no revert timer. croft can roll back only while it can connect.",
          'In configuration mode, enter "archive" and then "path flash:archive".',
        ),
  ];
}

async function checkSwitch(name: string, intent: SwitchIntent, explain: LoadedIntent["explain"]): Promise<Finding[]> {
  const problems = (error: unknown): string[] =>
    explain(name, error)
      .split("\n")
      .map((line) => line.replace(`${name}: `, ""));
  let facts: SwitchFacts;
  try {
    facts = await switchFacts(intent);
  } catch (error) {
    return [failure(`${name} login`, problems(error).join(" "), 'Check "host", "port" and the login, with ssh.')];
  }
  const device = [facts.model, `IOS ${facts.release}`, facts.licence].filter(Boolean).join(", ");
  const access = [pass(`${name} login`, `${intent.username}@${intent.host}: ${device}`), ...judgeAccess(name, facts)];
  if (access.some(({ status }) => status === "fail")) return access;
  try {
    const { commands } = await planSwitch(intent);
    const detail = commands.length === 0 ? "Nothing to change" : `Can be applied, in ${commands.length} commands`;
    return [...access, pass(`${name} intent`, detail)];
  } catch (error) {
    return [...access, ...problems(error).map((problem) => failure(`${name} intent`, problem, 'Run "croft plan".'))];
  }
}

/** Runs `show` commands only. A login that fails is not tried again, as that could lock the account. */
export async function checkSwitches({ switches, explain }: LoadedIntent): Promise<Finding[]> {
  return (
    await pLimit(16).map(Object.entries(switches), ([name, intent]) => checkSwitch(name, intent, explain))
  ).flat();
}
