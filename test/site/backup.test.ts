import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { stackPassphrase } from "../../cli/passphrase.ts";
import { surveyArchive, volumePieces, writeArchive } from "../../site/backup/archive.ts";
import { saveArchive } from "../../site/backup/backup.ts";
import { blocks } from "../../site/backup/blocks.ts";
import { isDeployed, withoutEngine } from "../../site/backup/state.ts";
import { scratch } from "../support/scratch.ts";
import { workplace } from "./site-fixtures.ts";

const passphrase = "correct hörse";
const data = { "croft-home-relay-data": randomBytes(1_200_000), "croft-home-tor-data": Buffer.from("guards") };
const manifest: any = {
  format: 1,
  takenAt: "2026-01-04T12:00:00.000Z",
  project: "site",
  stack: "home",
  stackFile: "Pulumi.home.yaml",
  volumes: Object.keys(data).map((name) => ({ name, labels: {}, files: 1, bytes: 6, fingerprint: "f" })),
  switches: ["core"],
  missing: [],
};
const documents = new Map([["switches/core.cfg", Buffer.from("enable secret hunter2\n")]]);
const stream = (name) => Readable.from([data[name]]);

const home = scratch();
const file = join(home.folder, "home.croft");
afterAll(() => home[Symbol.dispose]());
beforeAll(() => writeArchive(file, passphrase, { manifest, documents }, stream));

function altered(change) {
  const path = join(home.folder, "altered");
  writeFileSync(path, change(readFileSync(file)));
  return path;
}

test("cuts any stream into whole blocks, and marks the last alone", async () => {
  const sizes = fc.integer({ min: 1, max: 9 });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.uint8Array()), sizes, sizes, async (chunks, size, first) => {
      const cut = await Array.fromAsync(blocks(Readable.from(chunks.map((one) => Buffer.from(one))), size, first));
      expect(Buffer.concat(cut.map(({ bytes }) => bytes))).toEqual(Buffer.concat(chunks));
      expect(cut.findIndex(({ last }) => last)).toBe(cut.length - 1);
      for (const [at, { bytes }] of cut.slice(0, -1).entries()) expect(bytes.length).toBe(at === 0 ? first : size);
      expect(cut.length === 1 || cut.at(-1)!.bytes.length > 0).toBe(true);
    }),
  );
});

describe("the file", () => {
  test("gives back what went in, and is its owner's alone", async () => {
    expect(await surveyArchive(file, passphrase)).toMatchObject({ manifest, documents });
    const pieces = await Array.fromAsync(volumePieces(file, passphrase));
    for (const [name, bytes] of Object.entries(data)) {
      const own = pieces.filter(({ volume }) => volume === name).map((piece) => piece.bytes);
      expect((await buffer(Readable.from(own))).equals(bytes)).toBe(true);
    }
    expect(statSync(file).mode & 0o777).toBe(0o600);
  });

  test("is refused with any one bit changed, or cut off anywhere", async () => {
    const place = fc.oneof(fc.nat(165), fc.nat(statSync(file).size - 1));
    await fc.assert(
      fc.asyncProperty(place, fc.option(fc.nat(7)), async (at, bit) => {
        const path = altered((bytes) =>
          bit === null ? bytes.subarray(0, at) : bytes.fill(bytes[at] ^ (1 << bit), at, at + 1),
        );
        await expect(surveyArchive(path, passphrase)).rejects.toThrow(/damaged|is empty|not a backup/);
      }),
      { numRuns: 8 },
    );
  });

  test.each([
    ["cut off between two blocks", (bytes) => bytes.subarray(0, 166 + 3 * 65_552), /damaged or cut off/],
    ["without its last byte", (bytes) => bytes.subarray(0, -1), /damaged or cut off/],
    ["with a byte more", (bytes) => Buffer.concat([bytes, Buffer.from("\n")]), /damaged or cut off/],
    ["that asks for a terabyte of memory", (bytes) => bytes.fill("30", 55, 57), /damaged or cut off/],
    ["that is something else", () => "hostname core\n", /it is not a backup/],
  ])("%s is refused", async (_, change, message) => {
    await expect(surveyArchive(altered(change), passphrase)).rejects.toThrow(message);
  });

  test("of a later format asks for a later croft", async () => {
    const later = join(home.folder, "later");
    await writeArchive(later, passphrase, { manifest: { ...manifest, format: 2 }, documents }, stream);
    await expect(surveyArchive(later, passphrase)).rejects.toThrow(/has format 2.* Upgrade croft/);
  });

  test("stays as it was, with no draft beside it, when a volume's stream breaks", async () => {
    using place = scratch();
    const earlier = join(place.folder, "home.croft");
    writeFileSync(earlier, "last night's");
    async function* broken() {
      yield data["croft-home-relay-data"];
      throw new Error("the connection was lost");
    }
    const saving = saveArchive(earlier, passphrase, { manifest, documents }, { stream: broken } as any, () => {});
    await expect(saving).rejects.toThrow("the connection was lost");
    expect([readdirSync(place.folder), readFileSync(earlier, "utf8")]).toEqual([["home.croft"], "last night's"]);
  });
});

test("restore runs neither Docker nor Pulumi on a bad file, a wrong passphrase or another project's backup", async () => {
  const {
    folder: project,
    env,
    run,
  } = workplace({ "Pulumi.yaml": "name: other\n" }, { docker: "echo >ran", pulumi: "echo >ran" });
  const restore = (given, ...words) => {
    Object.assign(env, { PULUMI_CONFIG_PASSPHRASE: given });
    return run("restore", ...words).then(({ exitCode, stdall }) => `${exitCode} ${stdall}`);
  };
  const cut = altered((bytes) => bytes.subarray(0, -100));
  expect(await restore(passphrase, cut, "--force")).toMatch(/^1 .*damaged or cut off/s);
  expect(await restore("guess", file)).toMatch(/^1 .*the passphrase is wrong/s);
  expect(await restore(passphrase, file)).toMatch(/^1 .*croft init --name site --stack home/s);
  expect(await restore(passphrase, file, "--check")).toMatch(/^0 .*croft-home-tor-data +1 +6 B.*is whole/s);
  expect(readdirSync(project).sort()).toEqual(["Pulumi.yaml", "node_modules"]);
});

test("takes the passphrase from a file as Pulumi does", async () => {
  using place = scratch();
  onTestFinished(() => void vi.unstubAllEnvs());
  const path = join(place.folder, "passphrase");
  vi.stubEnv("PULUMI_CONFIG_PASSPHRASE", undefined).stubEnv("PULUMI_CONFIG_PASSPHRASE_FILE", path);
  await expect(stackPassphrase()).rejects.toThrow("Correct PULUMI_CONFIG_PASSPHRASE_FILE");
  writeFileSync(path, "\ufefftwo words \r\n");
  expect(await stackPassphrase()).toBe("\ufefftwo words");
});

test("an empty engine's state keeps the switches and the owner's own resources, and forgets the rest", () => {
  const urn = (types, name) => `urn:pulumi:home::site::${types}::${name}`;
  const resource = (types, name, more = {}) => ({ urn: urn(types, name), type: types.split("$").at(-1), ...more });
  const stack = resource("pulumi:pulumi:Stack", "site-home");
  const provider = resource("croft:index:DockerHost$pulumi:providers:docker", "docker");
  const relay = resource("my:Shed$croft:index:Relay$docker:index/container:Container", "relay");
  const core = resource("pulumi-nodejs:dynamic/croft:Switch", "core", { outputs: { record: { format: 1 } } });
  const beside = resource("docker:index/container:Container", "own", { provider: `${provider.urn}::1` });
  const needs = (...urns) => ({ dependencies: urns, propertyDependencies: { value: urns } });
  const name = resource("cloud:Record", "name", needs(relay.urn, core.urn));
  const state = {
    version: 3,
    deployment: { secrets_providers: {}, resources: [stack, provider, relay, core, beside, name] },
  };
  expect(withoutEngine(state)).toEqual({
    version: 3,
    deployment: { secrets_providers: {}, resources: [stack, core, { ...name, ...needs(core.urn) }] },
  });
  expect([state, { deployment: { resources: [stack] } }, { deployment: {} }].map(isDeployed)).toEqual([
    true,
    false,
    false,
  ]);
});
