import { afterEach, beforeAll, expect, it } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { cipher, Rig, until } from "../../services/weather/rig.ts";
import { croft } from "../../support/croft.ts";
import { pythonWith } from "../../support/python.ts";

const rig = new Rig();
afterEach(rig.clear);

let key;
beforeAll(async () => {
  await ensurePackages({ openssl: "openssl" });
  const options = ["digest:SHA256", `pass:${cipher.password}`, `salt:${cipher.salt}`, "iter:100000"];
  const derived = await $`openssl kdf -keylen 32 ${options.flatMap((option) => ["-kdfopt", option])} PBKDF2`;
  key = derived.stdout.replace(/[:\s]/g, "");
});

it("openssl decrypts the relay's CBC envelope", async () => {
  const hub = await rig.hub();
  const relay = await rig.relay({ dweet: { hub: hub.url, thing: "{station}", envelope: "cbc", ...cipher } });
  await relay.upload("ID=pws_0&tempf=43.3&humidity=98");
  const latest = async () => JSON.parse(await hub.text("/get/latest/dweet/for/pws_0")).with[0]?.content;
  const { iv, mesg } = await until("a dweet", latest);
  const ivHex = Buffer.from(iv, "base64").toString("hex");
  const plain = await $({ input: Buffer.from(mesg, "hex") })`openssl enc -d -aes-256-cbc -K ${key} -iv ${ivHex}`;
  expect(plain.json()).toMatchObject({ id: "pws_0", tempf: "43.3", humidity: "98" });
});

it("croft decrypts openssl's CBC and oldest envelopes", async () => {
  const hub = await rig.hub();
  const iv = (await $`openssl rand -hex 16`).stdout.trim();
  const encrypt = async (fields, ...flags) =>
    (
      await $({ input: JSON.stringify(fields), quiet: true })`openssl enc -aes-256-cbc ${flags} | od -An -v -tx1`
    ).stdout.replace(/\s/g, "");
  const envelopes = [
    { iv: Buffer.from(iv, "hex").toString("base64"), mesg: await encrypt({ tempf: "1.5" }, "-K", key, "-iv", iv) },
    { mesg: await encrypt({ tempf: "2.5" }, "-md", "md5", "-nosalt", "-k", cipher.password) },
  ];
  for (const content of envelopes)
    await fetch(`${hub.url}/dweet/for/porch`, { method: "POST", body: JSON.stringify(content) });
  const env = { ...process.env, CROFT_TAIL_PASSWORD: cipher.password, CROFT_TAIL_SALT: cipher.salt };
  const flags = ["--hub", hub.url, "--things", "porch", "--accept", "cbc,legacy", "--until-end", "--json"];
  const run = await croft(["weather", "tail", ...flags], { env });
  expect(run.lines().map((line) => JSON.parse(line).values)).toEqual([{ tempf: 1.5 }, { tempf: 2.5 }]);
});

const dweepyScript = `
import json, sys, threading, time, urllib.request
import dweepy, dweepy.api, dweepy.streaming
hub = dweepy.api.BASE_URL = dweepy.streaming.BASE_URL = sys.argv[1]

def post_once_listening():
    while json.load(urllib.request.urlopen(hub + "/status.json"))["listeners"] == 0:
        time.sleep(0.02)
    for content in [{"n": 1}, {"n": 2, "text": "caf\\u00e9\\n"}, {"n": 3}]:
        dweepy.dweet_for("porch", content, key="lock")

def refusal(call):
    try:
        call()
    except dweepy.DweepyError as error:
        return str(error)

threading.Thread(target=post_once_listening, daemon=True).start()
stream = dweepy.listen_for_dweets_from("porch", timeout=60, key="lock")
print(json.dumps({
    "heard": [next(stream)["content"] for _ in range(3)],
    "latest": [dweet["content"] for dweet in dweepy.get_latest_dweet_for("porch", key="lock")],
    "history": [dweet["content"]["n"] for dweet in dweepy.get_dweets_for("porch", key="lock")],
    "unnamed": dweepy.dweet({"n": 4})["content"],
    "missing": refusal(lambda: dweepy.get_dweets_for("nobody")),
    "locked": refusal(lambda: dweepy.get_dweets_for("porch")),
}))`;

it("dweepy posts to, reads and listens on the hub", async () => {
  const hub = await rig.hub({ keys: { porch: "lock" } });
  const python = await pythonWith("dweepy==0.3.0");
  const run = await $({ env: { ...process.env, no_proxy: "127.0.0.1" } })`${python} -c ${dweepyScript} ${hub.url}`;
  expect(run.json()).toEqual({
    heard: [{ n: 1 }, { n: 2, text: "café\n" }, { n: 3 }],
    latest: [{ n: 3 }],
    history: [3, 2, 1],
    unnamed: { n: 4 },
    missing: "we couldn't find this",
    locked: expect.stringContaining("401"),
  });
});
