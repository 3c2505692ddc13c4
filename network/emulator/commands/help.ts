import { cannedOutput } from "../show/layout.ts";

let descriptions: ReadonlyMap<string, string> | undefined;

/** What `?` says about a keyword or a parameter. */
export function describe(token: string): string {
  descriptions ??= new Map(
    cannedOutput("help.txt")
      .split("\n")
      .map((line) => [line.slice(0, line.indexOf(" ")), line.slice(line.indexOf(" ")).trim()]),
  );
  return descriptions.get(token) ?? (token.startsWith("<") ? "A number in this range" : "");
}
