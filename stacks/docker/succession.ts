import * as pulumi from "@pulumi/pulumi";
import type { ContainerFiles } from "../parts/part.ts";
import { isWildcard } from "./address.ts";
import { docker, type Engine, type Inspection, inspect } from "./engine.ts";
import { insist } from "./insist.ts";
import { projectLabel, stackLabel } from "./ownership.ts";
import type { Port } from "./ports.ts";
import { type Check, type Proof, passed, settle, type Trial, type Verdict, waiting } from "./proof.ts";
import { indented, lastLogLines } from "./readiness.ts";
import { type Blueprint, runTrial } from "./trial.ts";

/** Runs `retire` when the container's fellows can do without it. */
export type Turns = (engine: Engine, retire: () => Promise<void>) => Promise<void>;

/** A container that is about to be made. */
export interface Successor {
  readonly engine: Engine;
  readonly name: string;
  /** Other names that the container before it may have. */
  readonly formerNames: readonly string[];
  readonly blueprint: Blueprint;
  readonly files: ContainerFiles;
  readonly ports: readonly Port[];
  readonly proof?: Proof;
  readonly turns?: Turns;
}

/** How long a container may take to finish its work in hand. */
export const graceSeconds = 30;

const isRunning = ({ State }: Inspection): boolean => State.Status === "running";

/** The stack's own containers that hold the successor's name or its ports. */
async function predecessors({ engine, name, formerNames }: Successor): Promise<Inspection[]> {
  return (await inspect(engine, name, ...formerNames)).filter(
    ({ Config: { Labels } }) =>
      Labels?.[stackLabel] === pulumi.getStack() && Labels[projectLabel] === pulumi.getProject(),
  );
}

/** Only the engine knows which addresses its host has. */
function addressTrials(ports: readonly Port[], serving: readonly Inspection[]): Trial[] {
  const bindings = serving.flatMap(({ NetworkSettings }) => Object.values(NetworkSettings.Ports ?? {}).flat());
  const untried = ports.filter(
    ({ address: { host } }) => !isWildcard(host) && !bindings.some((one) => one?.HostIp === host),
  );
  if (serving.length === 0 || untried.length === 0) return [];
  const binds = [...new Set(untried.map(({ address }) => address.host))];
  return [
    {
      job: `publish a port on ${binds.join(" and ")}`,
      fix: `Give ${[...new Set(untried.map(({ key }) => key))].join(" and ")} an address that the Docker host has.`,
      idle: true,
      binds,
      withinSeconds: 60,
      judge: async ({ engine, name }) =>
        (await docker(engine, "exec", name, "true")).ok ? passed : waiting("it has not started"),
    },
  ];
}

function conclude(name: string, { job, fix }: Check, verdict: Verdict, outcome: string, log: string): void {
  if (verdict.state === "passed") {
    for (const warning of verdict.warnings ?? []) pulumi.log.warn(`${name}: ${warning}`);
    return;
  }
  const evidence = log === "" ? [] : ["Its last log lines:", log];
  throw new Error(
    [`The new ${name} could not ${job}: ${verdict.reason}.`, `${outcome} ${fix}`, ...evidence].join("\n"),
  );
}

/** Throws unless a copy of the successor does its job, beside whatever runs now. */
export async function prove(successor: Successor): Promise<void> {
  const { engine, name, blueprint, files, ports, proof } = successor;
  const serving = (await predecessors(successor)).filter(isRunning);
  const outcome = serving.length > 0 ? "The old one was left running." : "It was not put into service.";
  for (const trial of [...addressTrials(ports, serving), ...((await proof?.trials(files, serving.length > 0)) ?? [])]) {
    const { verdict, log } = await runTrial(engine, name, blueprint, files, trial);
    conclude(name, trial, verdict, outcome, indented(log));
  }
}

/** Frees the successor's name, ports and volume. The provider takes a container that has gone as deleted. */
export async function makeWay(successor: Successor): Promise<void> {
  const { engine, name, turns } = successor;
  const old = await predecessors(successor);
  if (old.length === 0) return;
  const names = old.map(({ Name }) => Name.slice(1));
  const retire = async (): Promise<void> => {
    await insist(docker(engine, "stop", "-t", String(graceSeconds), ...names));
    await insist(docker(engine, "rm", "--force", "--volumes", ...names));
  };
  // One that is down already is no loss, and its fellows may be waiting for it.
  const needed = old.some((one) => one.Name === `/${name}` && isRunning(one) && one.State.Health?.Status === "healthy");
  await (turns && needed ? turns(engine, retire) : retire());
}

/** Throws unless the container that has taken over does its job as its copy did. */
export async function confirm({ engine, name, files, proof }: Successor): Promise<void> {
  const check = proof?.confirmation?.(files);
  if (check === undefined) return;
  const verdict = await settle(() => check.judge({ engine, name }), check.withinSeconds);
  const outcome = "It passed its trial, and has been put into service.";
  // The trial has given the warnings already.
  if (verdict.state !== "passed") conclude(name, check, verdict, outcome, await lastLogLines(engine, name));
}
