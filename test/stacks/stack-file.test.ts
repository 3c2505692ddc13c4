import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { stringify } from "yaml";
import { missingFiles, plainSecrets, withoutSecrets } from "../../stacks/file/inputs.ts";
import { conform } from "../../stacks/file/problems.ts";
import { croftKeys } from "../../stacks/file/project.ts";
import { siteSchema } from "../../stacks/file/schema.ts";
import { parseYaml, readYaml } from "../../stacks/file/yaml.ts";

function read(text) {
  const { data, locate } = parseYaml(text, "site.yaml");
  return conform(siteSchema, withoutSecrets(croftKeys(data as object)), locate);
}

const dns = "croft:dns:\n  upstream: [quad9]\n  publish: 192.168.1.10\n";

describe("a stack file", () => {
  test("may hold any one part, with nothing under its key", () => {
    expect(read("croft:kafka:")).toEqual({
      "croft:kafka": { brokers: 1, topic: "pws_metrics", partitions: 3, retentionHours: 8760, memoryMb: 1024 },
    });
  });

  test.each([
    [
      "a misspelt key",
      `${dns}  rotateSecond: 60`,
      'site.yaml:4: croft:dns.rotateSecond is not a known key. Did you mean "rotateSeconds"?',
    ],
    [
      "a misspelt part",
      `${dns}croft:kafak: {}`,
      'site.yaml:4: croft:kafak is not a known key. Did you mean "croft:kafka"?',
    ],
    ["a key in capitals", `${dns}  CIRCUITS: 2`, 'Did you mean "circuits"?'],
    ["a key like no other", "croft:tor:\n  zzzzzzzzzz: 1", "use one of: options, memoryMb."],
    ["a missing key", "\ncroft:relay: {}", "site.yaml:2: croft:relay.publish is missing."],
    [
      "a port with no address",
      "croft:relay:\n  publish: 9080",
      "site.yaml:2: croft:relay.publish: write an IP address",
    ],
    [
      "a wrong item",
      "croft:dns:\n  publish: ::1\n  upstream:\n    - quad9\n    - nine",
      "site.yaml:5: croft:dns.upstream[1]",
    ],
    ["two brokers", "croft:kafka: { brokers: 2 }", "write 1, 3, or a list"],
    ["a broker with no port", "croft:kafka: { brokers: [kafka] }", "croft:kafka.brokers[0]: write it as HOST:PORT"],
    ["TLS on the stack's own broker", "croft:kafka: { tls: true }", "croft:kafka.tls is for an existing cluster"],
    ["Kafka on every address", "croft:kafka: { publish: 0.0.0.0 }", "Name one address"],
    ["one port twice", `${dns}croft:relay: { publish: "0.0.0.0:53" }`, "croft:dns.publish has 0.0.0.0:53 already"],
    [
      "a bridge with no Kafka",
      "croft:dweet:\ncroft:bridge: { dweet: { password: a, salt: b } }",
      'Add "croft:kafka: {}"',
    ],
    [
      "a route with no hub",
      "croft:relay: { publish: '::1', dweet: { password: a, salt: b } }",
      "croft:relay.dweet has no hub",
    ],
    ["a second line in a Tor option", 'croft:tor: { options: { Nickname: "a\\nSocksPort 0.0.0.0:1" } }', "on one line"],
    ["one of croft's Tor options", "croft:tor: { options: { socksPort: 1 } }", "croft sets this option itself"],
    ["a password in the engine's URL", "croft:docker: { host: 'ssh://pi:pw@host' }", "take the password out"],
    ["a title on top", `My site\n${dns}`, "site.yaml:1: this is not YAML"],
    ["a title above a comment", `\nMy site\n# DNS\n${dns}`, "site.yaml:2: this is not YAML (text with no key)"],
    ["a Markdown fence", `\`\`\`yaml\n${dns}\`\`\``, "site.yaml:1: this is not YAML (a Markdown fence)"],
    [
      "a no-break space",
      dns.replace("publish: ", "publish:\u00a0"),
      "site.yaml:3: this is not YAML (a no-break space)",
    ],
    ["a key with no value", `${dns}  circuits:`, "site.yaml:4: croft:dns.circuits is empty."],
    ["a number in quotes", `${dns}  rotateSeconds: "60"`, "has to be a number, with no quotes."],
    ["a tab", "croft:tor:\n\toptions: {}", "Indent with spaces."],
    ["a key twice", `${dns}${dns}`, "site.yaml:4: this is not YAML (Map keys must be unique). Remove one"],
    ["endless nesting", `a: ${"[".repeat(20_000)}`, "this is not YAML"],
    ["two megabytes", "#".repeat(2_000_001), "longer than 2 million characters"],
  ])("is refused for %s", (_, text, message) => {
    expect(() => read(text)).toThrow(message);
  });

  test.each([
    '"hunter2',
    "[hunter2",
    "[hunter2]",
    "*hunter2",
    "a: hunter2: b",
    "@hunter2",
    '"\\hunter2"',
    "|hunter2",
    "{ env: hunter2, x: 1 }",
  ])("is not quoted where a password reads %s", (password) => {
    const text = `croft:switches:\n  core:\n    password: ${password}\n`;
    expect(() => read(text)).toThrow(/^(?!.*hunter2)site\.yaml/s);
  });

  test("has one mistake where a required key is misspelt", () => {
    expect(() => read(dns.replace("upstream", "upstreams"))).toThrow(/^site.yaml:2: .* Did you mean "upstream"\?$/);
  });

  test("gives the line of any key", () => {
    const names = fc.uniqueArray(fc.stringMatching(/^k[a-z]{1,6}$/), { minLength: 1, maxLength: 8 });
    fc.assert(
      fc.property(names, fc.nat(5), (keys, blankLines) => {
        const text = "\n".repeat(blankLines) + stringify({ top: Object.fromEntries(keys.map((key) => [key, [1]])) });
        const { locate } = parseYaml(text, "f");
        for (const key of keys) expect(locate(["top", key])).toBe(`f:${text.split("\n").indexOf(`  ${key}:`) + 1}`);
      }),
    );
  });

  test("is accepted or refused in words, whatever it holds", () => {
    const part = fc.constantFrom(...Object.keys(siteSchema.shape));
    fc.assert(
      fc.property(fc.dictionary(part, fc.jsonValue({ maxDepth: 3 })), (config) => {
        try {
          read(stringify(config));
        } catch (error) {
          expect(error.message).toMatch(/^site\.yaml:\d+: /);
        }
      }),
    );
  });
});

test("reads a file in a code page only while its values are ASCII", () => {
  const file = join(mkdtempSync(join(tmpdir(), "croft-")), "site.yaml");
  onTestFinished(() => rmSync(dirname(file), { recursive: true }));
  writeFileSync(file, "# Büro\r\npassword: plain\r\n", "latin1");
  expect(readYaml(file).data).toEqual({ password: "plain" });
  writeFileSync(file, "password: Büro\r\n", "latin1");
  expect(() => readYaml(file)).toThrow("Save it again as UTF-8");
});

test("finds files that are named and not there", () => {
  const config = {
    "croft:dns": { ca: "gone.pem" },
    "croft:zip": { method: "weighted", tables: { a: ["stack-file.test.ts", "gone.txt"] } },
  };
  expect(missingFiles(config, import.meta.dirname).map(({ path }) => path.join())).toEqual([
    "croft:dns,ca",
    "croft:zip,tables,a,1",
  ]);
});

test("tells a plain password from an encrypted one", () => {
  const switches = { a: { password: "plain" }, b: { password: { secure: "v1:…" } }, c: { password: { env: "NAME" } } };
  expect(plainSecrets({ "croft:switches": switches })).toEqual([["croft:switches", "a", "password"]]);
});

test("refuses a second document, and lets an empty one pass", () => {
  expect(() => parseYaml("switches: {}\n---\nswitches: {}\n", "f")).toThrow(/^f:2: a second YAML document/);
  expect(() => parseYaml("a: 1\n---\n---\nb: 2\n", "f")).toThrow(/^f:3: a second YAML document/);
  expect(parseYaml("---\na: 1\n---\n# the end\n", "f").data).toEqual({ a: 1 });
  expect(parseYaml("# nothing\n", "f").data).toBeNull();
});

test("counts a switch's named secrets and a radio passcode as secrets", () => {
  const config = {
    "croft:switches": { core: { secrets: { snmp: "public", ntp: { env: "NTP_KEY" } } } },
    "croft:relay": { stations: { shed: { cwop: { id: "EW1", passcode: "12345" } } } },
  };
  expect(plainSecrets(config).map((path) => path.at(-1))).toEqual(["snmp", "passcode"]);
});
