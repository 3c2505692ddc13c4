/** One reply to an M-SEARCH. A device sends one for each thing that it offers. */
export interface Answer {
  readonly location: string;
  readonly server: string;
  readonly type: string;
  readonly usn: string;
}

/** Real headers are under 200 characters. */
const longestHeader = 512;

/** Undefined for a datagram that is not a successful SSDP reply. */
export function parseAnswer(datagram: Uint8Array): Answer | undefined {
  const [status = "", ...lines] = new TextDecoder().decode(datagram).split(/\r?\n/);
  if (!/^HTTP\/1\.[01] +200\b/i.test(status)) return undefined;
  const header = (name: string): string => {
    const line = lines.find(
      (each) =>
        each
          .slice(0, Math.max(0, each.indexOf(":")))
          .trim()
          .toLowerCase() === name,
    );
    return (
      line
        ?.slice(line.indexOf(":") + 1)
        .trim()
        .slice(0, longestHeader) ?? ""
    );
  };
  const answer = { location: header("location"), server: header("server"), type: header("st"), usn: header("usn") };
  return answer.location === "" && answer.usn === "" ? undefined : answer;
}
