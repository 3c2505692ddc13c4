import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseDocument } from "yaml";
import { $ } from "zx";
import { labPath, readLab } from "../../../lab/home.ts";
import { entrance, labEnvironment } from "../../../lab/inside.ts";
import { plan } from "../../../lab/internet/plan.ts";
import * as records from "../../../lab/internet/records.ts";
import { readSite } from "../../../lab/proof/site.ts";
import { passphraseSealer } from "../../../lab/pulumi/secrets.ts";
import { labStackFile, stationName } from "../../../lab/pulumi/stack-file.ts";
import { checkout, croft } from "../../support/croft.ts";

export { plan, stationName };
export const stackFile = labStackFile(checkout);
export const stateFile = labPath("backend/.pulumi/stacks/croft/lab.json");
/** For `onLabHost` and `findsMediaServer` of lab/switch. */
export const switchDirectory = labPath("switch");

function current() {
  const lab = readLab();
  if (!lab?.engine) throw new Error("The lab is not up. Call ensureLab() first.");
  return lab;
}

/** Starts a command as `croft lab exec` would, in the checkout. Await it for `exitCode` and `stdout`; it does not throw. */
export function inLab(command, { env = {}, ...options } = {}) {
  const lab = current();
  const settings = { nothrow: true, quiet: true, cwd: checkout, env: { ...labEnvironment(lab), ...env }, ...options };
  return $(settings)`exec ${entrance(lab)} ${command}`;
}

/** The result of a command that has to exit 0. */
export async function succeeds(running) {
  const result = await running;
  if (!result.ok) throw new Error(`Exit status ${result.exitCode}:\n${result.stdall}`);
  return result;
}

/** A `docker` command's standard output. It throws if the command fails. */
export const docker = async (...words) => (await succeeds(inLab(["docker", ...words]))).stdout.trim();

/** Runs `pulumi` on the lab's stack. It does not throw. */
export const pulumi = (...words) => inLab(["pulumi", ...words, "--non-interactive"]);

/** `pulumi up`, which has to succeed. */
export const pulumiUp = (...words) => succeeds(pulumi("up", "--yes", "--skip-preview", ...words));

/** Whether this checkout's whole site has been deployed, on an engine that still answers. */
export async function labIsUp() {
  const lab = readLab();
  if (!lab?.provider || lab.project !== resolve(checkout)) return false;
  return docker("version").then(Boolean, () => false);
}

/** `croft lab up`, which also mends a lab that is up. Resolves to its JSON. */
export async function labUp(options = {}) {
  return JSON.parse((await succeeds(croft(["lab", "up", "--json"], options))).stdout);
}

export async function ensureLab() {
  const wrongPlugins = process.env.CROFT_PLUGINS && readLab()?.provider !== "official";
  if (wrongPlugins || readLab()?.deploying || !(await labIsUp())) await labUp();
}

/** `{dns, relay, kafka}`, each as HOST:PORT inside the lab. */
export const addresses = () => readSite(stackFile);

/** `{passphrase, switch, station}`. Commands in the lab have the last two as LAB_SWITCH_PASSWORD and LAB_STATION_PASSWORD. */
export const secrets = () => current().secrets;

/** A value to put in the stack file as a Pulumi secret. */
export async function secure(text) {
  const { secrets, salt } = current();
  return { secure: (await passphraseSealer(secrets.passphrase, salt)).seal(text) };
}

/**
 * Edits the stack file, and returns a function that puts its text back.
 * Keys are paths below `config`, such as "croft:dns.cache.entries"; `undefined` removes one.
 */
export function editStack(changes) {
  const original = readFileSync(stackFile, "utf8");
  const document = parseDocument(original);
  for (const [key, value] of Object.entries(changes)) {
    const path = ["config", ...key.split(".")];
    if (value === undefined) document.deleteIn(path);
    else document.setIn(path, document.createNode(value));
  }
  writeFileSync(stackFile, document.toString());
  return () => writeFileSync(stackFile, original);
}

/** Runs `work` on the site as `changes` make it, with the result of that `pulumi up`. Then it puts the site back. */
export async function withStack(changes, work) {
  const restore = editStack(changes);
  try {
    return await work(await pulumiUp());
  } finally {
    restore();
    await pulumiUp("--refresh");
  }
}

/** `{from, name, type}` for each query that the DoH resolver has received. */
export const resolverQueries = () => records.resolverQueries(current().engine);

/** `{at, status, passwordSha256, fields}` for each request that Weather Underground's stand-in has received. */
export const wundergroundUploads = () => records.wundergroundUploads(current().engine);

/** Runs `work` while the stand-in leaves each request unanswered ("hang"), or answers it with an HTTP status. */
export async function withWundergroundFault(fault, work) {
  const { container } = plan.wunderground;
  await docker("exec", container, "sh", "-c", 'echo "$0" >/tmp/fault', `${fault}`);
  try {
    return await work();
  } finally {
    await docker("exec", container, "rm", "/tmp/fault");
  }
}
