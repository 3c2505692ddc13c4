import { type FileHandle, mkdir, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";

/** A file that only this user can read, which takes the place of the old one whole or not at all. */
export class Draft {
  readonly #path: string;
  readonly #draftPath: string;
  #file: FileHandle | undefined;
  #failure: unknown;

  constructor(path: string) {
    this.#path = path;
    this.#draftPath = `${path}.part`;
  }

  /** Never rejects: a failure is kept for `commit` to throw. */
  async write(bytes: Buffer): Promise<void> {
    if (this.#failure !== undefined) return;
    try {
      if (this.#file === undefined) await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
      this.#file ??= await open(this.#draftPath, "w", 0o600);
      await this.#file.writeFile(bytes);
    } catch (error) {
      this.#failure = error;
    }
  }

  /** Passes the chunks on, and writes each. */
  async *copying(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      await this.write(chunk);
      yield chunk;
    }
  }

  async commit(): Promise<void> {
    if (this.#failure !== undefined) throw this.#failure;
    await this.#file?.datasync();
    await rename(this.#draftPath, this.#path);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#file) await Promise.allSettled([this.#file.close(), rm(this.#draftPath, { force: true })]);
  }
}

export async function replaceFile(path: string, chunks: Iterable<Buffer>): Promise<void> {
  await using draft = new Draft(path);
  for (const chunk of chunks) await draft.write(chunk);
  await draft.commit();
}
