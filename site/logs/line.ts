import { isRecord } from "../../files/record.ts";

/** One line of a container's log, in the same shape whichever program wrote it. */
export interface LogLine {
  /** The engine's clock, in UTC with nine decimals, so that times sort as text. */
  readonly time: string;
  /** The container's name, less `croft-STACK-`. */
  readonly part: string;
  /** Null for a line that names none, such as one of a stack trace. */
  readonly level: string | null;
  readonly message: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

type Content = Pick<LogLine, "level" | "message" | "fields">;

/** Tor's lines and Kafka's. Each begins with a time of its own, which the engine's makes redundant. */
const textForms = [
  /^[A-Z][a-z]{2} \d\d [\d:.]{12} \[(debug|info|notice|warn|err)\] (.*)$/s,
  /^[\d-]{10}T[\d:,]{12} (TRACE|DEBUG|INFO|WARN|ERROR|FATAL) (.*)$/s,
];
const levelNames: Readonly<Record<string, string>> = { notice: "info", err: "error" };

function serviceContent(text: string): Content | undefined {
  if (!text.startsWith("{")) return undefined;
  try {
    const record: unknown = JSON.parse(text);
    if (!isRecord(record)) return undefined;
    const { level, msg = "", time: _, service: __, ...fields } = record;
    return typeof level === "string" && typeof msg === "string" ? { level, message: msg, fields } : undefined;
  } catch {
    return undefined;
  }
}

function textContent(text: string): Content {
  const [, word, message = text] = textForms.map((form) => form.exec(text)).find(Boolean) ?? [];
  return { level: word === undefined ? null : (levelNames[word] ?? word.toLowerCase()), message, fields: {} };
}

/** Reads a line of `docker logs --timestamps`. One with no time is Docker's own complaint, and gives undefined. */
export function parseLogLine(part: string, line: string): LogLine | undefined {
  const [, second, fraction = "", text = ""] = /^([\d-]{10}T[\d:]{8})(?:\.(\d{1,9}))?Z ?(.*)$/s.exec(line) ?? [];
  if (second === undefined) return undefined;
  return { time: `${second}.${fraction.padEnd(9, "0")}Z`, part, ...(serviceContent(text) ?? textContent(text)) };
}
