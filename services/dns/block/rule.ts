/** Of two rules that fit a name, the one of higher rank decides. */
export const rank = {
  block: 0,
  exception: 1,
  important: 2,
  importantException: 3,
  deny: 4,
  canary: 5,
  allow: 6,
} as const;

export type Rank = (typeof rank)[keyof typeof rank];

export function blocks(of: Rank): boolean {
  return of !== rank.exception && of !== rank.importantException && of !== rank.allow;
}

/** All of a rule about one name except that name, which is written between `before` and `after`. */
export interface Form {
  readonly before: string;
  readonly after: string;
  /** Whether it is about the name alone, the name and all below it, or only what is below. */
  readonly scope: "name" | "tree" | "below";
  readonly rank: Rank;
}

/** A rule that has to be tried on each name. `name` is in lower case, with no last dot. */
export interface Pattern {
  readonly text: string;
  readonly rank: Rank;
  fits(name: string, type: number): boolean;
}

/** Why a rule cannot be honoured: it is for a page's content, a URL, a browser's request, or an answer's address. */
export type SkipReason = "cosmetic" | "path" | "modifier" | "address" | "regex" | "too wide" | "unreadable";

/** What one line of a list says. A comment says nothing. */
export type Line =
  | { readonly kind: "names"; readonly names: readonly string[]; readonly form: Form }
  | { readonly kind: "pattern"; readonly pattern: Pattern }
  | { readonly kind: "cancel"; readonly text: string }
  | { readonly kind: "skipped"; readonly reason: SkipReason };

export const skipped = (reason: SkipReason): Line => ({ kind: "skipped", reason });
