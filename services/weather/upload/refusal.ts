/** Each cause for which the relay refuses a request, with the HTTP status that it answers. */
export const refusalStatus = {
  malformed: 400,
  tls: 400,
  incomplete: 408,
  too_large: 413,
  no_fields: 404,
  no_station: 400,
  unknown_station: 401,
  wrong_password: 401,
  loop: 508,
  too_many_connections: 503,
  outbox_full: 503,
  disk_full: 503,
  storage_failed: 503,
} as const;

export type Cause = keyof typeof refusalStatus;

/** The message goes to the log and the status page, so it never quotes the request. */
export class Refusal extends Error {
  override readonly cause: Cause;
  readonly station: string | undefined;

  constructor(cause: Cause, message: string, station?: string) {
    super(message);
    this.cause = cause;
    this.station = station;
  }
}
