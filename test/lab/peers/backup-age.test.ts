// A backup is an ordinary age file, so that it can be opened without croft.
import { randomBytes } from "node:crypto";
import { createReadStream, readFileSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { beforeAll, expect, test } from "vitest";
import { $ } from "zx";
import { ensurePackages } from "../../../lab/packages.ts";
import { decrypt, encrypt } from "../../../site/backup/age.ts";
import { writeArchive } from "../../../site/backup/archive.ts";
import { scratch } from "../../support/scratch.ts";

const passphrase = "correct hörse";

beforeAll(() => ensurePackages({ age: "age", script: "bsdutils" }));

/** age takes a passphrase from a terminal alone, which `script` gives it. */
async function typing(cwd, command) {
  const run = $({ cwd, quiet: true })`script --quiet --return --command ${command} /dev/null`;
  run.stdout.on("data", (text) => /passphrase.*: $/i.test(`${text}`) && run.stdin.write(`${passphrase}\n`));
  await run;
}

test("age and tar open a backup, by the manual's commands", async () => {
  using place = scratch();
  const sh = $({ cwd: place.folder });
  // More than 256 blocks, so that their counter needs a second byte.
  const content = randomBytes(17_000_000);
  writeFileSync(`${place.folder}/outbox.db`, content);
  await sh`tar -cf volume.tar outbox.db && rm outbox.db`;
  const manifest: any = { volumes: [{ name: "croft-home-relay-data" }] };
  await writeArchive(`${place.folder}/home.croft`, passphrase, { manifest, documents: new Map() }, () =>
    createReadStream(`${place.folder}/volume.tar`),
  );

  await typing(place.folder, "age --decrypt home.croft | tar -xz");
  await sh`cat volumes/croft-home-relay-data.tar.* | tar -x`;
  expect(readFileSync(`${place.folder}/outbox.db`).equals(content)).toBe(true);
});

// The format seals blocks of 64 KiB, and marks the last: it may be empty, short or full.
test.each([0, 65_537, 2 * 65_536])("croft and age each open the other's encryption of %d bytes", async (length) => {
  using place = scratch();
  const path = (name) => `${place.folder}/${name}`;
  const content = randomBytes(length);
  writeFileSync(path("plain"), content);
  await writeFile(path("ours"), encrypt(createReadStream(path("plain")), passphrase));
  await Promise.all([
    typing(place.folder, "age --passphrase --output theirs plain"),
    typing(place.folder, "age --decrypt ours >opened"),
  ]);
  expect(readFileSync(path("opened")).equals(content)).toBe(true);
  expect((await buffer(decrypt(createReadStream(path("theirs")), passphrase))).equals(content)).toBe(true);
});
