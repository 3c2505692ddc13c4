export interface Rollback {
  readonly file: string;
  readonly config: string;
  readonly minutes: number;
  readonly armedAt: Date;
  readonly user: string;
}

interface Alarms {
  readonly minuteMs: number;
  warn(): void;
  expire(): void;
}

/** The archive of configurations, and the revert timer that depends on it. */
export class Archive {
  readonly files: string[] = [];
  pending: Rollback | undefined;
  readonly #alarms: Alarms;
  #count = 0;
  #timers: NodeJS.Timeout[] = [];

  constructor(alarms: Alarms) {
    this.#alarms = alarms;
  }

  nextFile(path: string): string {
    return `${path}-${this.#count + 1}`;
  }

  store(path: string, maximum: number): string {
    const file = this.nextFile(path);
    this.#count += 1;
    this.files.push(file);
    this.files.splice(0, this.files.length - maximum);
    return file;
  }

  arm(rollback: Omit<Rollback, "armedAt">): void {
    this.disarm();
    const { minuteMs, warn, expire } = this.#alarms;
    this.pending = { ...rollback, armedAt: new Date() };
    this.#timers = [
      setTimeout(warn, (rollback.minutes - 1) * minuteMs),
      setTimeout(expire, rollback.minutes * minuteMs),
    ];
  }

  /** Stops the timer, and returns what it would have restored. */
  disarm(): Rollback | undefined {
    const { pending } = this;
    for (const timer of this.#timers) clearTimeout(timer);
    this.pending = undefined;
    return pending;
  }
}
