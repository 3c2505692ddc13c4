// What scripts can depend on, one line for each, as seen from outside any checkout's `croft`.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "zx";
import { startEmulator } from "../../network/emulator/index.ts";
import { launch } from "../services/dns/process.ts";
import { scratch } from "../support/scratch.ts";

export const upload = "/weatherstation/updateweatherstation.php?ID=shed&PASSWORD=pw&dateutc=now&tempf=50&humidity=80";
export const envelope = { password: "correct horse", salt: "battery staple" };

const command = (root, args, options = {}) =>
  $({ nothrow: true, quiet: true, ...options })`${process.execPath} ${join(root, "bin/croft.js")} ${args}`;

/** `croft serve NAME` with these settings, once it listens. */
export async function serve(root, name, folder, settings) {
  const file = join(folder, `${name}.json`);
  writeFileSync(file, JSON.stringify(settings));
  const running = launch(process.execPath, [join(root, "bin/croft.js"), "serve", name, "--settings", file]);
  const [, address] = await running.until(() => /"(?:address|monitor)":"(127[^"]*)"/.exec(running.output()));
  const url = `http://${address}`;
  return { ...running, url, json: async (path): Promise<any> => (await fetch(url + path)).json() };
}

/** Each field's path and type. A null says only that the field is there. */
function fields(value, path) {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => fields(item, `${path}[]`))];
  if (value === null) return [path];
  if (typeof value !== "object") return [path, `${path}: ${typeof value}`];
  return [path, ...Object.entries(value).flatMap(([key, item]) => fields(item, `${path}.${key}`))];
}

async function flags(root, words: string[] = []) {
  const help = (await command(root, [...words, "--help"])).stdout;
  const name = ["croft", ...words].join(" ");
  const options = [...help.matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?|^ {2}(CROFT_\w+) /gm)].flatMap(
    ([, short, long, value = "", variable]) => [short, long && long + value.replace("<", "VALUE"), variable],
  );
  const below = /^Commands:\n(.*?)\n\n/ms.exec(help)?.[1].match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
  const nested = await Promise.all(below.map((word) => flags(root, [...words, word])));
  return [name, ...options.filter(Boolean).map((option) => `${name} ${option}`), ...nested.flat()];
}

function keys(schema, path) {
  return [
    path,
    ...(schema.enum ?? []).map((word) => `${path} = ${word}`),
    ...(schema.anyOf ?? []).flatMap((choice) => keys(choice, path)),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, child]) => keys(child, `${path}.${key}`)),
    ...(schema.items ? keys(schema.items, `${path}[]`) : []),
    ...(schema.additionalProperties ? keys(schema.additionalProperties, `${path}.*`) : []),
  ];
}

async function stackKeys(root) {
  using project = scratch();
  writeFileSync(join(project.folder, "Pulumi.yaml"), "name: site\n");
  await command(root, ["init", "--schema-only", project.folder], { nothrow: false });
  return keys(JSON.parse(readFileSync(join(project.folder, "croft.schema.json"), "utf8")).properties.config, "config");
}

async function jsonOutput(root) {
  using project = scratch();
  const emulator = await startEmulator({ username: "admin", password: "opensesame" });
  const login = { host: "127.0.0.1", port: emulator.port, username: "admin", hostKey: emulator.fingerprint };
  const upnp = { servers: [{ interface: "po1", address: "192.168.1.3" }], clients: [2] };
  const config = { "croft:switches": { core: { ...login, password: "opensesame", upnp } } };
  writeFileSync(join(project.folder, "Pulumi.yaml"), "name: site\n");
  writeFileSync(join(project.folder, "Pulumi.home.yaml"), JSON.stringify({ config }));
  const env = { PATH: "/usr/bin:/bin", HOME: project.folder };
  const json = async (words, input?) => {
    const { stdout, exitCode } = await command(root, [...words.split(" "), "--json"], {
      cwd: project.folder,
      env,
      input,
    });
    // What doctor finds of Pulumi and Node is this machine's affair.
    const status = words === "doctor" ? [] : [`croft ${words} exits ${exitCode}`];
    return [...status, ...fields(JSON.parse(stdout), `croft ${words} $`)];
  };
  try {
    const before = await Promise.all(["plan", "drift", "rehearse", "doctor"].map((words) => json(words)));
    const applied = await json("apply --yes");
    emulator.join({ interface: "Vlan2", group: "239.255.255.250", address: "192.168.2.10" });
    emulator.send({ interface: "Port-channel1", group: "239.255.255.250", source: "192.168.1.3" });
    const after = await Promise.all([
      json("verify"),
      json("status"),
      json("parse mroute -", await emulator.run("show ip mroute")),
      json("parse upload -", `${upload}&baromin=30&windspeedmph=3&winddir=9&rainin=0.1&dailyrainin=1&note=x`),
    ]);
    return [...before, applied, ...after].flat();
  } finally {
    await emulator.stop();
  }
}

async function routes(name, service, paths: string[] = []) {
  const lines: string[] = [];
  for (const path of [...paths, "/healthz", "/readyz", "/metrics", "/status.json"]) {
    const reply = await fetch(service.url + path);
    const [route, text] = [`${name} ${path.split("?")[0]}`, await reply.text()];
    // Whether it is ready depends on its upstream, which is not there.
    lines.push(`${route} ${path === "/readyz" ? [200, 503].includes(reply.status) : reply.status}`);
    if (reply.headers.get("content-type")?.includes("json")) lines.push(...fields(JSON.parse(text), `${route} $`));
    for (const [, metric] of text.matchAll(/^# TYPE (.*)/gm)) lines.push(`${route} ${metric}`);
    for (const [, metric, labels] of text.matchAll(/^(croft_\w+)\{(.*)\}/gm))
      lines.push(...[...labels.matchAll(/(\w+)="/g)].map(([, label]) => `${route} ${metric} by ${label}`));
  }
  return lines;
}

async function services(root) {
  using data = scratch();
  const { folder } = data;
  const listen = "127.0.0.1:0";
  await using hub = await serve(root, "dweet", folder, { listen, dataDir: join(folder, "hub") });
  const dweet = { hub: hub.url, ...envelope };
  const kafka = { brokers: ["127.0.0.1:1"] };
  await using relay = await serve(root, "relay", folder, { listen, dataDir: join(folder, "relay"), dweet });
  await using bridge = await serve(root, "bridge", folder, { monitor: listen, dataDir: folder, dweet, kafka });
  const upstream = ["https://127.0.0.1:1/dns-query"];
  await using dns = await serve(root, "dns", folder, { listen: [listen], monitor: listen, upstream });
  const dweets = ["/dweet/for/a?b=1", "/dweet/quietly/for/a?b=1", "/get/latest/dweet/for/a", "/get/dweets/for/a"];
  return [
    ...(await routes("dweet", hub, dweets)),
    ...(await routes("relay", relay, [upload, "/"])),
    ...(await routes("bridge", bridge)),
    ...(await routes("dns", dns)),
  ];
}

const distinct = (observe) => async (root) => [...new Set<string>(await observe(root))].sort();

export const surfaces = {
  flags: distinct(flags),
  "stack-keys": distinct(stackKeys),
  json: distinct(jsonOutput),
  routes: distinct(services),
};
