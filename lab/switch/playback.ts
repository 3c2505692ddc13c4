import { createHash } from "node:crypto";
import type { Subnet } from "../../network/probe/subnets.ts";
import { croftCommand } from "../../site/installation.ts";
import { run } from "../run.ts";
import { type Host, mediaServer } from "./hosts.ts";
import { onLabHost } from "./index.ts";
import { toneFile } from "./tone.ts";

export interface Playback {
  readonly server: string;
  readonly url: string;
  readonly bytes: number;
}

/** Finds the media server from a player and browses it. Then curl downloads the item, which has to be the server's file. */
export async function playFrom(directory: string, name: Host["interface"]): Promise<Playback> {
  const onPlayer = onLabHost(directory, name);
  const flags = ["--interface", "eth0", "--wait", "2", "--fetch", "--json"];
  const { subnets }: { subnets: Subnet[] } = JSON.parse(
    await run(`Searching from ${name}`)`${onPlayer} ${croftCommand} probe ssdp ${flags}`,
  );
  const fetched = subnets
    .flatMap(({ devices }) => devices)
    .find(({ address }) => address === mediaServer.address)?.fetched;
  if (fetched?.item === undefined) throw new Error(fetched?.error ?? `${mediaServer.address} did not answer a search.`);

  const { url } = fetched.item;
  const digest = await run(`Downloading from ${name}`)`${onPlayer} curl --noproxy '*' -fsSm 10 ${url} | sha256sum`;
  const file = toneFile();
  if (!digest.startsWith(createHash("sha256").update(file).digest("hex")))
    throw new Error(`${url} is not the server's file.`);
  return { server: fetched.name ?? mediaServer.address, url, bytes: file.length };
}
