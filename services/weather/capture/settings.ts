// Some consoles can call only a host name that is built in. To capture it is to have the site's DNS give the relay's address.
import { z } from "zod";

export const rapidFireHost = "rtupdate.wunderground.com";
export const ordinaryHost = "weatherstation.wunderground.com";
const httpsOnlyHost = "atlasapi.myacurite.com";

const builtInHosts = [
  rapidFireHost,
  ...["api.ambientweather.net", "rtpdate.ecowitt.net", "cdnrtpdate.ecowitt.net"],
  ...["hubapi.myacurite.com", httpsOnlyHost],
];

const hostName = z.string().regex(/^(?=.{1,253}$)([a-z\d-]{1,63}\.)+[a-z][a-z\d-]*\.?$/i, "write a host name");

export const captureSetting = z.union([z.boolean(), z.array(hostName).max(100)], {
  error: `write true, or a list of host names such as [${rapidFireHost}]`,
});

interface Capturing {
  readonly capture?: boolean | readonly string[];
  readonly passOn?: readonly string[];
  readonly wunderground?: { readonly enabled?: boolean; readonly url?: string };
  readonly resolvers?: readonly string[];
  readonly tls?: object;
}

const hosts = (urls: readonly string[] = []): string[] => urls.flatMap((url) => URL.parse(url)?.hostname ?? []);
const forwardsToWunderground = ({ wunderground }: Capturing): boolean =>
  wunderground !== undefined && wunderground.enabled !== false;

/** `true` captures only names whose uploads go on to their owner, so that no console is cut off unasked. */
export function capturedNames(settings: Capturing): string[] {
  const { capture = false } = settings;
  if (capture === false) return [];
  if (capture !== true) return [...new Set(capture.map((name) => name.toLowerCase().replace(/\.$/, "")))];
  const forwarded = [...hosts(settings.passOn), ...(forwardsToWunderground(settings) ? [rapidFireHost] : [])];
  return builtInHosts.filter((name) => forwarded.includes(name));
}

/** The captured names that the relay itself has to reach. Of Weather Underground's two hosts, one is enough. */
function alsoCalled(settings: Capturing, captured: readonly string[]): string[] {
  const called = hosts(settings.passOn);
  if (forwardsToWunderground(settings)) {
    const url = settings.wunderground?.url;
    if (url !== undefined) called.push(...hosts([url]));
    else if (captured.includes(rapidFireHost)) called.push(ordinaryHost);
  }
  return captured.filter((name) => called.includes(name));
}

/** Why `capture` cannot work as it is set, if that is so. */
export function captureProblem(settings: Capturing): string | undefined {
  const captured = capturedNames(settings);
  if (settings.capture === true && captured.length === 0) {
    return 'would capture nothing, as no upload is forwarded. Set "wunderground", or list the names to capture.';
  }
  if (captured.includes(httpsOnlyHost) && settings.tls === undefined) {
    return `${httpsOnlyHost} is called over HTTPS. Set "tls", on port 443.`;
  }
  const [looping] = settings.resolvers === undefined ? alsoCalled(settings, captured) : [];
  return (
    looping && `the relay itself sends to ${looping}. Set "resolvers" to a DNS server that gives its real address.`
  );
}
