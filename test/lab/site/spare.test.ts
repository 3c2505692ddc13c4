// The manual's second converter: a stack of its own on an engine behind SSH. It is looked after from afar, too.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { readLab } from "../../../lab/home.ts";
import { entrance, labEnvironment } from "../../../lab/inside.ts";
import { dockerSchema } from "../../../stacks/docker/schema.ts";
import { scratchFolder } from "../../network/rig.ts";
import { addresses, docker, ensureLab, inLab, stackFile, succeeds } from "../support/lab.ts";
import { project } from "../support/project.ts";
import { sshHost } from "../support/ssh-host.ts";

const spareAddress = "127.0.0.1:15354";
const patience = { timeout: 180_000, interval: 250 };
const base = "croft-test-base";

beforeAll(ensureLab);

/** A base with a package mirror inside it, which has a newer `sample` than is installed. It serves for Tor too. */
async function baseWithMirror(from, mirror) {
  const folder = scratchFolder();
  const steps = `
    set -e; mkdir -p /mirror /tmp/sample/DEBIAN; cd /mirror
    for version in 1 2; do
      printf 'Package: sample\\nVersion: %s\\nArchitecture: all\\nMaintainer: none\\nDescription: sample\\n' $version >/tmp/sample/DEBIAN/control
      dpkg-deb --build /tmp/sample $version.deb
    done
    dpkg --install 1.deb
    { cat /tmp/sample/DEBIAN/control; echo "Filename: ./2.deb"; echo "Size: $(stat -c %s 2.deb)"; echo "SHA256: $(sha256sum <2.deb | cut -c-64)"; } >Packages
    rm -f /etc/apt/sources.list.d/*`;
  const dockerfile = [
    `FROM ${from}`,
    "RUN command -v tor || { apt-get update && apt-get install --yes --no-install-recommends tor; }",
    `RUN ${JSON.stringify(["bash", "-c", steps])}`,
    `RUN echo 'deb [trusted=yes] ${mirror} ./' >/etc/apt/sources.list`,
  ];
  writeFileSync(join(folder, "Dockerfile"), dockerfile.join("\n"));
  await docker("build", "--tag", base, folder);
}

/** Asks as a client with these resolvers does. It is c-ares, which tries each in turn. */
async function resolves(servers, name) {
  const script = `const resolver = new dns.promises.Resolver({ timeout: 2000 });
    resolver.setServers(process.argv.slice(2));
    resolver.resolve4(process.argv[1]).catch(() => process.exit(1));`;
  return (await inLab(["node", "-e", script, name, ...servers])).ok;
}

const start = (cwd, ...command) => inLab(command, { cwd, env: { DOCKER_HOST: "unix:///nowhere/docker.sock" } });
const run = (cwd, ...command) => succeeds(start(cwd, ...command));

/** Quicker than `pulumi destroy`, and it works on a stack in any state. */
async function removeSpare(cwd) {
  const ofSpare = async (...words) => (await docker(...words, "-q", "--filter=label=croft.stack=spare")).split("\n");
  await inLab(["docker", "rm", "--force", ...(await ofSpare("ps", "--all"))]);
  for (const kind of ["network", "volume"]) await inLab(["docker", kind, "rm", ...(await ofSpare(kind, "ls"))]);
  await run(cwd, "pulumi", "stack", "rm", "--yes", "--force", "spare");
}

async function answersForTheFirst() {
  const first = addresses().dns;
  await docker("stop", "croft-lab-dns");
  try {
    expect(await resolves([first], "alone.example.org")).toBe(false);
    expect(await resolves([first, spareAddress], "both.example.org")).toBe(true);
  } finally {
    await docker("start", "croft-lab-dns");
  }
}

/** Gives a function that counts how often the converter has been seen to start. */
async function followsLogs(cwd) {
  const history = (await run(cwd, "croft", "logs", "--json", "--tail=all")).lines().map((line) => JSON.parse(line));
  expect(new Set(history.map(({ part }) => part))).toEqual(new Set(["dns", "tor"]));
  expect(history.map(({ time }) => time)).toEqual(history.map(({ time }) => time).sort());
  expect(history).toContainEqual(
    expect.objectContaining({ part: "tor", level: "info", message: "Opening Control listener on 127.0.0.1:9051" }),
  );
  const following = start(cwd, "croft", "logs", "dns", "--follow");
  onTestFinished(() => following.kill());
  let followed = "";
  following.stdout.on("data", (text) => (followed += text));
  return () => followed.match(/ dns +info +listening /g)?.length;
}

async function goesBackToABackup(cwd) {
  await run(cwd, "croft", "backup", "spare.croft");
  await docker("exec", "croft-spare-tor", "touch", "/data/later");
  const { stdout } = await run(cwd, "croft", "restore", "spare.croft", "--force");
  expect(stdout).toMatch(/started again: .*croft-spare-tor.*was kept/s);
  expect(await docker("exec", "croft-spare-tor", "ls", "-A", "/data")).toBe("tor");
}

async function upgradesOnceTheMirrorAnswers(cwd, from) {
  const stack = () => parse(readFileSync(join(cwd, "Pulumi.spare.yaml"), "utf8"));
  const sample = (part) => docker("exec", `croft-spare-${part}`, "dpkg-query", "--show", "sample");
  const before = stack();
  const offline = await start(cwd, "croft", "upgrade", "--yes");
  expect([offline.exitCode, offline.stderr]).toEqual([1, expect.stringContaining("The stack file is as it was")]);
  expect([stack(), await sample("tor")]).toEqual([before, "sample\t1"]);

  await baseWithMirror(from, "file:/mirror");
  await run(cwd, "croft", "upgrade", "--yes");
  expect([await sample("tor"), await sample("dns")]).toEqual(["sample\t2", "sample\t2"]);
  expect(await resolves([spareAddress], "upgraded.example.org")).toBe(true);
}

test("a second converter behind SSH answers for the first, and its logs, backup and upgrade work", async () => {
  const { config } = parse(readFileSync(stackFile, "utf8"));
  const { images } = dockerSchema.parse(config["croft:docker"]);
  await baseWithMirror(images.node, "http://127.0.0.1:9/");
  const { engine } = await sshHost({ entrance: entrance(readLab()!), env: labEnvironment(readLab()!) });
  const { upstream, ca } = config["croft:dns"];
  const cwd = project("second", "spare", {
    "croft:docker": { ...config["croft:docker"], ...engine, images: { node: base, tor: base } },
    "croft:dns": { publish: spareAddress, upstream, ca },
    "croft:tor": config["croft:tor"],
  });
  await run(cwd, "pulumi", "stack", "init", "spare");
  onTestFinished(() => removeSpare(cwd));
  await run(cwd, "pulumi", "up", "--yes", "--skip-preview");

  await answersForTheFirst();
  const starts = await followsLogs(cwd);
  await goesBackToABackup(cwd);
  await upgradesOnceTheMirrorAnswers(cwd, images.node);
  // The first start, the restore's, and the upgrade's new container: none missed, and none twice.
  await expect.poll(starts, patience).toBe(3);
  await expect.poll(() => resolves([addresses().dns], "again.example.org"), patience).toBe(true);
});
