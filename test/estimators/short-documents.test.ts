import { expect, test } from "vitest";
import { adjustedRandIndex, BisectingKMeans, GeneralizedKMeans, MiniBatchKMeans, XMeans } from "../../src/index.js";
import { generator, toCsr } from "../support/datasets.js";

const [TOPICS, WORDS] = [4, 400];
const topics = Array.from({ length: 600 }, (_, row) => row % TOPICS);

/** Half the words are the topic's own, and half are common to all. Both follow Zipf's law. */
function documents(length) {
  const { uniform } = generator(1);
  return toCsr(
    topics.map((topic) => {
      const counts = new Array((TOPICS + 1) * WORDS).fill(0);
      for (let token = 0; token < length; token++)
        counts[Math.floor(WORDS ** uniform()) + (uniform() < 0.5 ? 0 : WORDS * (1 + topic))]++;
      return counts;
    }),
  );
}

test.each([
  [GeneralizedKMeans, { divergence: "generalizedI" }, 0.95],
  [GeneralizedKMeans, { divergence: "kl", inputTransform: "normalizeL1" }, 0.95],
  [MiniBatchKMeans, { divergence: "generalizedI" }, 0.95],
  // A row that one split sends the wrong way cannot come back.
  [BisectingKMeans, { divergence: "generalizedI" }, 0.75],
])("%o finds the topics of short documents, with %o", async (Estimator, options, least) => {
  const { labels } = await new Estimator({ k: TOPICS, ...options }).fit(documents(20));
  expect(adjustedRandIndex(labels, topics)).toBeGreaterThan(least);
});

test("XMeans warns that it may miss topics", async () => {
  const rows = Array.from({ length: 12 }, (_, row) => Array.from({ length: 300 }, (_, col) => +(col % 12 === row)));
  expect((await new XMeans().fit(rows)).summary.warnings.join()).toContain("mostly zeros");
});
