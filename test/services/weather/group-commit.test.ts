import { expect, it, vi } from "vitest";
import { GroupCommit } from "../../../services/weather/store/group-commit.ts";

/** Adds one item in each turn of the event loop, as consoles' connections do, on a clock that `msPerTurn` moves. */
async function groupsOf(count, msPerTurn) {
  let now = 0;
  using _ = vi.spyOn(performance, "now").mockImplementation(() => now);
  const groups = [];
  const commits = new GroupCommit((items) => groups.push(items));
  const added = [];
  for (let item = 0; item < count; item++, now += msPerTurn) {
    added.push(commits.add(item));
    await new Promise(setImmediate);
  }
  await Promise.all(added);
  return groups;
}

it("shares one commit among items that come a turn apart", async () => {
  expect(await groupsOf(5, 0)).toEqual([[0, 1, 2, 3, 4]]);
});

it("does not let a steady stream put the commit off", async () => {
  expect(await groupsOf(6, 5)).toEqual([
    [0, 1, 2],
    [3, 4, 5],
  ]);
});
