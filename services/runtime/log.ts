import { type Logger, pino } from "pino";

export type Log = Logger;

/** JSON lines on standard error, written at once so that the last ones survive a crash. */
export function createLog(service: string, level: string): Log {
  return pino(
    {
      level,
      base: { service },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    pino.destination({ fd: 2, sync: true }),
  );
}
