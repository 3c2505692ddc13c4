const sampleRate = 8000;

/** Two seconds of the note A as a WAV file: something real for the media server to index and for a player to fetch. */
export function toneFile(): Buffer {
  const samples = Uint8Array.from(
    { length: 2 * sampleRate },
    (_, at) => 128 + 100 * Math.sin((2 * Math.PI * 440 * at) / sampleRate),
  );
  const format = Buffer.alloc(16);
  // Plain PCM in one channel, at a byte for each sample.
  format.writeUInt16LE(1, 0);
  format.writeUInt16LE(1, 2);
  format.writeUInt32LE(sampleRate, 4);
  format.writeUInt32LE(sampleRate, 8);
  format.writeUInt16LE(1, 12);
  format.writeUInt16LE(8, 14);
  return chunk("RIFF", Buffer.concat([Buffer.from("WAVE"), chunk("fmt ", format), chunk("data", samples)]));
}

function chunk(name: string, body: Uint8Array): Buffer {
  const size = Buffer.alloc(4);
  size.writeUInt32LE(body.length);
  return Buffer.concat([Buffer.from(name), size, body]);
}
