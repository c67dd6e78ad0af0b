import * as obligor from "obligor";
import { expect, test } from "vitest";
import { bitsOf, EVERY_SIMULATION } from "../../everySimulation.js";
import { expectRefusal } from "../../support.js";

const { createJob, createRng, mergeShards, runShard, splitJob } = obligor;
const travelled = (data) => JSON.parse(JSON.stringify(data));

test.each(EVERY_SIMULATION)("%s goes through JSON, and merges in any order to the same bits", (name, options) => {
  const job = travelled(createJob(name, options()));
  expect(job.blocks).toBeGreaterThan(1);
  const shards = splitJob(job, 3).map((range) => travelled(runShard(job, range)));
  expect(bitsOf(mergeShards(job, shards.reverse()))).toBe(bitsOf(obligor[name](options())));
});

const [name, options] = EVERY_SIMULATION[0];
const job = createJob(name, options());
const shards = splitJob(job, 100).map((range) => runShard(job, range));

test("duplicates and overlaps count once", () => {
  expect(bitsOf(mergeShards(job, [...shards, shards[1], runShard(job, { from: 0, to: 3 })]))).toBe(
    bitsOf(obligor[name](options())),
  );
});

test("a shard that is missing, foreign, damaged or of another version is refused", () => {
  const withFirst = (shard) => () => mergeShards(job, [shard, ...shards.slice(1)]);
  expectRefusal(withFirst(shards[1]), "{ from: 0, to: 1 }");
  expectRefusal(
    withFirst(runShard(createJob(name, { ...options(), rng: createRng(2) }), { from: 0, to: 1 })),
    "belongs to job",
  );
  expectRefusal(withFirst({ ...shards[0], version: "0.0.1" }), 'from version "0.0.1"');
  expectRefusal(withFirst({ ...shards[0], parts: shards[1].parts }), "damaged");
  expectRefusal(() => runShard({ ...job, version: "0.0.1" }, { from: 0, to: 1 }), "one version");
  expectRefusal(() => runShard(job, { from: 0, to: job.blocks + 1 }), "to must be");
  expectRefusal(() => createJob(name, { ...options(), onProgress() {} }), "onProgress");
});

test.each([
  [undefined, "range"],
  [{ from: 0 }, "to must be"],
  [{ from: -1, to: 1 }, "from must be"],
  [{ from: 0.5, to: 2 }, "from must be"],
  [{ from: 1, to: 1 }, "to must be"],
  [{ from: 0, to: Infinity }, "to must be"],
  [{ from: "0", to: 1 }, "from must be"],
])("the range %j is refused", (range, message) => expectRefusal(() => runShard(job, range), message));

test("a job whose count of blocks was altered is refused", () => {
  expectRefusal(() => splitJob({ ...job, blocks: NaN }, 2), "job.blocks");
  expectRefusal(() => runShard({ ...job, blocks: job.blocks - 1 }, { from: 0, to: 1 }), "job.blocks");
});
