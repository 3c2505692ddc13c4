// Commands that take lines of text, between which no prompt comes.
import { type Commands, type Context, type Output, targetStanzas } from "./context.ts";

const maxLines = 1000;
const tooLong = `% Error: the text is over ${maxLines} lines`;
const bannerKinds = "(motd|login|exec|incoming|slip-ppp|prompt-timeout|config-save)";

async function readUntil({ dialog }: Context, isLast: (line: string) => boolean): Promise<string[] | undefined> {
  const lines = [await dialog.ask("")];
  while (!isLast(lines.at(-1) ?? "")) if (lines.push(await dialog.ask("")) > maxLines) return undefined;
  return lines;
}

async function banner(context: Context, kind: string, typed: string): Promise<Output> {
  const delimiter = typed.startsWith("^C") ? "^C" : typed.charAt(0);
  const first = typed.slice(delimiter.length);
  const closes = (line: string): boolean => line.includes(delimiter);
  if (!closes(first)) context.dialog.print(`Enter TEXT message.  End with the character '${delimiter}'.\n`);
  const rest = closes(first) ? [] : await readUntil(context, closes);
  if (!rest) return tooLong;
  const text = [first, ...rest].join("\n").split(delimiter)[0]?.replaceAll("^C", "");
  context.device.root.set(`banner ${kind} ^C${text}^C`, `banner ${kind}`);
}

export const textCommands: Commands = {
  [`banner ${bannerKinds} LINE`]: (context, { words: [, kind = "", text = ""] }) => banner(context, kind, text),
  [`no banner ${bannerKinds} [LINE]`]: ({ device }, { words: [, kind] }) => device.root.remove(`banner ${kind}`),
  "[no] macro name WORD": async (context, { words, negated }) => {
    const { root } = context.device;
    const heading = words.join(" ");
    const old = root.all(/^macro name /).find(({ text }) => text.startsWith(`${heading}\n`));
    if (negated) return old?.discard();
    context.dialog.print("Enter macro commands one per line. End with the character '@'.\n");
    const lines = await readUntil(context, (line) => line.includes("@"));
    if (!lines) return tooLong;
    root.set([heading, ...lines].join("\n").replace(/\n?@.*$/, "\n@"), old?.text);
  },
};

export const certificateCommands: Commands = {
  "[no] certificate [ca|self-signed] WORD": async (context, { words, negated }) => {
    const [chain] = targetStanzas(context);
    if (negated) return chain?.remove(words.join(" "));
    context.dialog.print("Enter the certificate in hexidecimal representation ....\n\n");
    const lines = await readUntil(context, (line) => line.trim() === "quit");
    if (!lines) return tooLong;
    const hex = lines.slice(0, -1).map((line) => line.trim());
    chain?.set(words.join(" ")).setAll(/^/, [...hex, "\tquit"]);
  },
};
