/** Puts a question to a person. With `hidden`, what they type is not shown. */
export type Ask = (question: string, options?: { hidden?: boolean }) => Promise<string>;

/** How `init` speaks to whoever runs it. */
export interface Dialogue {
  say(line: string): void;
  /** Absent where there is nobody to answer. */
  readonly ask?: Ask;
}
