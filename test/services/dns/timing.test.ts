// What has to happen within a time, on real sockets and a clock that the test moves.
import { describe, expect, test } from "vitest";
import { stopClock } from "./rig/clock.ts";
import { address, startRig, until } from "./rig/index.ts";

describe("https_dns_proxy #189: a half-open connection", () => {
  test.for([false, true])("is found out and redialled within the query (HTTP/1.1 only: %s)", async (http1) => {
    using clock = stopClock();
    await using rig = await startRig({ tor: true, upstreams: [{ http1 }], settings: { circuits: 1 } });
    const [dead] = rig.socks.streams;
    dead.frozen = true;
    const answer = rig.ask("a.example");
    expect(await clock.passUntil(() => rig.doh.requests.length > 0)).toBeLessThan(7000);
    expect((await answer).data).toEqual(["192.0.2.1"]);
    expect(rig.socks.carrierOf(rig.doh.requests[0]).user).not.toBe(dead.user);
    await until(() => !dead.open);
  });
});

describe("circuits", () => {
  test.for([0, 20])("keep hedges within %i in 100 when every query is slow", async (hedgePercent) => {
    using clock = stopClock();
    const respond = ({ name }) => new Promise((resolve) => setTimeout(resolve, 1500, address(name)));
    await using rig = await startRig({ tor: true, respond, settings: { hedgePercent } });
    const answers = Promise.all(Array.from({ length: 100 }, (_, n) => rig.ask(`n${n}.example`)));
    await clock.passUntil(() => rig.status().results.miss === 100);
    await answers;
    const extra = rig.doh.requests.length - 100;
    expect(extra).toBeLessThanOrEqual(hedgePercent);
    expect(extra > 0).toBe(hedgePercent > 0);
  });

  test("that are slow get retired and replaced, at the cost of no query", async () => {
    using clock = stopClock();
    await using rig = await startRig({ tor: true, settings: { circuits: 2, timeoutSeconds: 6 } });
    const [slow, usual] = rig.socks.streams;
    // On a stopped clock the other would take no time at all, and any multiple of that would count as slow.
    [slow.delayMs, usual.delayMs] = [700, 100];
    const answers: Promise<any>[] = [];
    await clock.passUntil(() => {
      answers.push(rig.ask(`n${answers.length}.example`));
      return !slow.open && rig.socks.streams.filter(({ open }) => open).length === 2;
    });
    const codes = (await clock.during(Promise.all(answers))).map(({ rcode }) => rcode);
    expect(new Set(codes)).toEqual(new Set(["NOERROR"]));
    const carried = rig.doh.requests.filter((request) => rig.socks.carrierOf(request) === slow);
    expect(carried).not.toEqual([]);
    expect(await rig.metric(`upstream_retired_total{upstream="doh.invalid:${rig.doh.port}"}`)).toBe(1);
  });
});
