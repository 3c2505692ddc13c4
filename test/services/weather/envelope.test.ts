import fc from "fast-check";
import { expect, it } from "vitest";
import { seal, unseal } from "../../../services/weather/envelope/envelope.ts";
import { Keyring } from "../../../services/weather/envelope/keyring.ts";
import { pack, unpack } from "../../../services/weather/envelope/payload.ts";
import { readSavedUpload } from "../../../services/weather/upload/saved.ts";
import { uploads } from "./consoles.ts";
import { cipher } from "./rig.ts";

const keyring = new Keyring(cipher);
const all = ["gcm", "cbc", "legacy"];
const dweetOf = (content) => ({ thing: "porch", created: "2026-07-08T09:01:02.500Z", content });

// Made by `openssl enc` from {"tempf":"43.3","humidity":"98","rainin":"","id":"pws_0"}.
const samples = {
  cbc: {
    iv: "AAECAwQFBgcICQoLDA0ODw==",
    mesg: "4a7412eda66721684da45de4afd0be04e62e3ed76d647f45810cfb8ad5aa06afdbeaed0cd0e6095c2e35096df5c833862a7a455bffef28a9735eb9328bad7aaf",
  },
  legacy: {
    mesg: "8496776cf3c0e0a4a68c4ff8447640cbd9211a696ee27278171670fd7bbce9c818e3af0a103ccd42826d0b34fe7fc661fe69cfb5984ba97607e9938014d404a1",
  },
};

it.each(["cbc", "legacy"])("reads an existing sender's %s envelope, under the same id each time", (envelope) => {
  const [reading] = unpack(dweetOf(samples[envelope]), [envelope], keyring);
  expect(reading).toMatchObject({
    station: "pws_0",
    observedAt: "2026-07-08T09:01:02.500Z",
    metric: { temperatureC: 6.28 },
  });
  expect(reading.values).toEqual({ tempf: 43.3, humidity: 98 });
  expect(unpack(dweetOf(samples[envelope]), all, keyring)).toEqual([reading]);
});

it("names a reading with no id after its thing, and drops its password", () => {
  const [reading] = unpack(dweetOf(seal("cbc", '{"tempf":"1","PASSWORD":"p"}', keyring)), all, keyring);
  expect([reading.station, reading.extra]).toEqual(["porch", {}]);
});

it.each(["gcm", "cbc"])("carries any reading through %s unchanged", (envelope) => {
  const metricFirmware = fc.constant({ bytes: "ID=a&relbaro=1000.1&rainrate=3&tempf=1&tempf=2&id2=é&croft=x" });
  fc.assert(
    fc.property(fc.oneof(uploads(Date.now()), metricFirmware), ({ bytes }) => {
      const reading = readSavedUpload(bytes, Date.now(), "m/s");
      expect(unpack(dweetOf(pack(envelope, [JSON.stringify(reading)], keyring)), [envelope], keyring)).toEqual([
        reading,
      ]);
    }),
  );
});

it("writes CBC as the flat object of strings that existing readers expect", () => {
  const reading = JSON.stringify(readSavedUpload("ID=pws_1&tempf=40&rainin=0.01", Date.now(), "m/s"));
  const { payload } = unseal(pack("cbc", [reading], keyring), ["cbc"], keyring);
  expect(payload).toEqual({ id: "pws_1", tempf: "40", rainin: "0.01", croft: expect.any(String) });
});

it("accepts only the envelopes that it is set to", () => {
  expect(() => unseal(samples.cbc, ["gcm", "legacy"], keyring)).toThrow(/cbc envelope, which is not accepted/);
  expect(() => unseal(samples.legacy, ["gcm", "cbc"], keyring)).toThrow(/legacy envelope, which is not accepted/);
  expect(() => unseal({ tempf: "1" }, all, keyring)).toThrow(/not in an envelope/);
  expect(() => unseal({ ...seal("gcm", "1", keyring), v: 2 }, all, keyring)).toThrow(/format 2.*Upgrade croft/);
});

it("notices any flipped bit, a short tag and a wrong salt in GCM", () => {
  const sealed = seal("gcm", '{"tempf":"43.3"}', keyring);
  fc.assert(
    fc.property(fc.constantFrom("iv", "data", "tag"), fc.nat(), fc.nat(7), (part, place, bit) => {
      const bytes = Buffer.from(sealed[part], "base64");
      bytes[place % bytes.length] ^= 1 << bit;
      expect(() => unseal({ ...sealed, [part]: bytes.toString("base64") }, all, keyring)).toThrow(/does not decrypt/);
    }),
  );
  expect(() => unseal({ ...sealed, tag: sealed.tag.slice(0, 16) }, all, keyring)).toThrow(/does not decrypt/);
  expect(() => unseal(sealed, all, new Keyring({ ...cipher, salt: "other" }))).toThrow(/password and salt/);
});

it("refuses any other content with a sentence", () => {
  const lookalike = fc.dictionary(fc.constantFrom("v", "iv", "mesg", "data", "tag"), fc.jsonValue({ maxDepth: 1 }));
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), lookalike), (content) => {
      expect(() => unpack(dweetOf(content), all, keyring)).toThrow(/^The .*\.$/);
    }),
  );
});
