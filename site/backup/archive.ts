// A backup is a gzipped tar file, encrypted with age: manifest.json, the documents, then volumes/NAME.tar.NNNNNNN.
// tar needs each entry's size beforehand, so a volume's own tar stream is cut into pieces that can be held in memory.
import { createReadStream, createWriteStream, openSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { extract, pack } from "tar-stream";
import { decrypt, encrypt } from "./age.ts";
import { blocks, type Chunks } from "./blocks.ts";
import { type Manifest, parseManifest } from "./manifest.ts";

export interface Contents {
  readonly manifest: Manifest;
  /** The small files, by their paths in the archive. */
  readonly documents: ReadonlyMap<string, Buffer>;
}

export interface Survey extends Contents {
  /** The length of each volume's tar stream. */
  readonly streamBytes: ReadonlyMap<string, number>;
}

/** Takes the number of bytes of the file that have been read so far. */
type OnRead = (position: number) => void;

const manifestPath = "manifest.json";
const pieceBytes = 2 ** 20;
const chunkSize = 2 ** 18;
const pieceOwner = (path: string): string | undefined => /^volumes\/(.+)\.tar\.\d+$/.exec(path)?.[1];

const fileProblems: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file.",
  EISDIR: "it is a folder. Name the backup in it.",
  EACCES: "this user may not read it.",
};

export async function writeArchive(
  file: string,
  passphrase: string,
  { manifest, documents }: Contents,
  volumeStream: (name: string) => Chunks,
): Promise<void> {
  // Opened at once: left to the stream, the file could appear after a failure has been cleaned up.
  const fd = openSync(file, "wx", 0o600);
  const archive = pack();
  const add = (name: string, content: Buffer): Promise<void> =>
    new Promise((resolve, reject) => {
      archive.entry({ name, mode: 0o600 }, content, (error) => (error ? reject(error) : resolve())).on("error", reject);
    });
  const fill = async (): Promise<void> => {
    await add(manifestPath, Buffer.from(JSON.stringify(manifest, null, 2)));
    for (const [path, content] of documents) await add(path, content);
    for (const { name } of manifest.volumes) {
      let index = 0;
      for await (const { bytes } of blocks(volumeStream(name), pieceBytes))
        await add(`volumes/${name}.tar.${String(index++).padStart(7, "0")}`, bytes);
    }
    archive.finalize();
  };
  fill().catch((error: Error) => archive.destroy(error));
  await pipeline(
    archive,
    createGzip({ level: 1, chunkSize }),
    (plain: Chunks) => encrypt(plain, passphrase),
    createWriteStream(file, { fd, flush: true }),
  );
}

async function* entries(file: string, passphrase: string, onRead: OnRead): AsyncIterable<[string, Buffer]> {
  const source = createReadStream(file, { highWaterMark: chunkSize });
  const archive = extract();
  const read = pipeline(source, (sealed: Chunks) => decrypt(sealed, passphrase), createGunzip({ chunkSize }), archive);
  // The pipeline has the cause. The entry that it interrupts knows only that it was cut short.
  const failure = read.then(
    () => undefined,
    (error: NodeJS.ErrnoException) => error,
  );
  try {
    for await (const entry of archive) {
      yield [entry.header.name, await buffer(entry)];
      onRead(source.bytesRead);
    }
    await read;
  } catch (error) {
    const cause = (await failure) ?? (error as NodeJS.ErrnoException);
    throw new Error(fileProblems[cause.code ?? ""] ?? cause.message, { cause });
  }
}

/** Reads the file to its last byte, and throws unless it is a whole backup. */
export async function surveyArchive(file: string, passphrase: string, onRead: OnRead = () => {}): Promise<Survey> {
  let manifest: Manifest | undefined;
  const documents = new Map<string, Buffer>();
  const streamBytes = new Map<string, number>();
  try {
    for await (const [path, content] of entries(file, passphrase, onRead)) {
      const volume = pieceOwner(path);
      if (path === manifestPath) manifest = parseManifest(content.toString());
      else if (manifest === undefined) break;
      else if (volume === undefined) documents.set(path, content);
      else streamBytes.set(volume, (streamBytes.get(volume) ?? 0) + content.length);
    }
    if (manifest === undefined) throw new Error('it has no manifest. Name a file that "croft backup" wrote.');
    const absent = manifest.volumes.find(({ name }) => !streamBytes.has(name));
    if (absent) throw new Error(`it lacks the data of ${absent.name}. Use another copy.`);
    return { manifest, documents, streamBytes };
  } catch (cause) {
    throw new Error(`${file} cannot be used: ${(cause as Error).message}`, { cause });
  }
}

/** The volumes' tar streams, one after another. */
export async function* volumePieces(
  file: string,
  passphrase: string,
  onRead: OnRead = () => {},
): AsyncIterable<{ volume: string; bytes: Buffer }> {
  for await (const [path, bytes] of entries(file, passphrase, onRead)) {
    const volume = pieceOwner(path);
    if (volume !== undefined) yield { volume, bytes };
  }
}
