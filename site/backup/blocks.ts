export type Chunks = AsyncIterable<Buffer>;

/** Cuts a stream into blocks of `size` bytes, after one of `firstSize`. The last may be short, or empty if it is alone. */
export async function* blocks(
  chunks: Chunks,
  size: number,
  firstSize = size,
): AsyncIterable<{ bytes: Buffer; last: boolean }> {
  let block = Buffer.allocUnsafe(firstSize);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let taken = 0; taken < chunk.length; ) {
      if (filled === block.length) {
        yield { bytes: block, last: false };
        block = Buffer.allocUnsafe(size);
        filled = 0;
      }
      const copied = chunk.copy(block, filled, taken);
      filled += copied;
      taken += copied;
    }
  }
  yield { bytes: block.subarray(0, filled), last: true };
}
