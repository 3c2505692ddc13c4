import { createServer } from "node:https";
import { serve } from "./sockets.ts";

/** A host of blocklists. `publish` may be replaced at any time; it is a list's text, or a handler of requests. */
export async function startPublisher({ cert, key }, publish) {
  const server = createServer({ cert, key }, (request, response) => {
    publisher.requests.push(request);
    if (typeof publisher.publish === "string") response.end(publisher.publish);
    else publisher.publish(request, response);
  });
  const listening = await serve(server);
  const publisher = { ...listening, publish, requests: [] as any[], url: `https://${listening.address}/ads.txt` };
  return publisher;
}
