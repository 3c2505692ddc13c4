import type { Manifest } from "../site/backup/manifest.ts";
import type { Progress } from "../site/backup/progress.ts";
import { formatTable } from "./table.ts";

export function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function contentLines({ volumes, switches }: Manifest): string[] {
  const rows = volumes.map(({ name, files, bytes }) => [name, String(files), size(bytes)]);
  return [
    ...(rows.length > 0 ? [formatTable(["VOLUME", "FILES", "SIZE"], rows)] : []),
    ...(switches.length > 0 ? [`Switch configurations: ${switches.join(", ")}.`] : []),
  ];
}

/** Shows progress on standard error: one line that redraws itself on a terminal, and in a log a line now and then. */
export async function withProgress<Result>(work: (progress: Progress) => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  const last = { step: "", at: 0 };
  try {
    return await work((step, bytes) => {
      const at = performance.now();
      if (step === last.step && at - last.at < (stderr.isTTY ? 100 : 10_000)) return;
      const amount = bytes?.total ? `${Math.floor((100 * bytes.done) / bytes.total)}%` : bytes && size(bytes.done);
      const line = step === last.step ? `${step}: ${amount}` : `${step}…`;
      Object.assign(last, { step, at });
      stderr.write(stderr.isTTY ? `\r\x1b[K${line.slice(0, (stderr.columns || 80) - 1)}` : `${line}\n`);
    });
  } finally {
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  }
}
