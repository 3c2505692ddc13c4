/** `warn` is for what croft can work without, or only some sites need. */
export interface Finding {
  readonly check: string;
  readonly status: "pass" | "warn" | "fail";
  readonly detail: string;
  readonly fix?: string;
}

export const pass = (check: string, detail: string): Finding => ({ check, status: "pass", detail });
export const warn = (check: string, detail: string, fix: string): Finding => ({ check, status: "warn", detail, fix });
export const fail = (check: string, detail: string, fix: string): Finding => ({ check, status: "fail", detail, fix });

/** croft's errors give the cause in their first line or sentence, and the fix in the rest. */
export function failure(check: string, message: string, fallback: string): Finding {
  const [, detail = message, fix = fallback] =
    /^(.*?)\n(.+)$/s.exec(message) ?? /^(.*?\.) (?=[A-Z"])(.+)$/s.exec(message) ?? [];
  return fail(check, detail, fix);
}

/** `version` is as a program prints it, such as `v3.208.0` or `20.10.24+dfsg1`. */
export function isAtLeast(version: string, least: string): boolean {
  const number = /\d+(\.\d+)*/.exec(version)?.[0];
  return number !== undefined && number.localeCompare(least, "en", { numeric: true }) >= 0;
}
