// One workload's results, as a card and as lines of the report.
import type { Summary } from "generalized-kmeans";
import { DIVERGENCES } from "../shared/divergences.js";
import { element } from "../shared/dom.js";
import { counted, formatNumber, formatTime } from "../shared/format.js";
import { allIdentical, type Contender, type Timing, type Workload } from "./measure.js";

function describeWorkload({ rows, cols, k, divergence, options }: Workload): string {
  const limit = options.maxIter ? `${options.maxIter} iterations` : "default options";
  return `${formatNumber(rows)} × ${cols}, k = ${formatNumber(k)}, ${DIVERGENCES[divergence].title}, ${limit}`;
}

function describePlan({ plan, iterations, method }: Summary): string {
  const facts = [
    plan.adapter ?? counted(plan.threads, "thread"),
    `${counted(iterations, "iteration")} of the method "${method}"`,
    `${plan.strategy} in ${counted(plan.rowTiles, "tile")}`,
    ...(plan.deviceBytes > 0 ? [`${(plan.deviceBytes / 2 ** 20).toFixed(1)} MiB on the device`] : []),
    `${Math.round(100 * plan.scoredShare)}% of pairs scored`,
    `${counted(plan.undecidedRows, "row")} a pass settled in f64`,
  ];
  return `${plan.reason} ${facts.join(", ")}.`;
}

/** The contenders run in order, so those past the end of `timings` have not finished. */
export function scoreboard(
  workload: Workload,
  contenders: readonly Contender[],
  timings: readonly Timing[],
  running = false,
): HTMLElement {
  const slowest = Math.max(...timings.map(({ milliseconds }) => milliseconds));
  const lanes = contenders.map(({ title, options }, index) => {
    const timing: Timing | undefined = timings[index];
    const waiting = running && index === timings.length ? "running" : "–";
    const width = timing ? (100 * timing.milliseconds) / slowest : 0;
    return element(
      "div",
      { class: "lane", "data-backend": timing?.model.summary.backend ?? `${options.backend}-pending` },
      element("span", {}, title),
      element("div", { class: "bar" }, element("i", { style: `width: ${width}%` })),
      element("b", {}, timing ? formatTime(timing.milliseconds) : waiting),
      element("p", { class: "note" }, timing ? describePlan(timing.model.summary) : ""),
    );
  });
  const heading = element("h3", {}, workload.title, " ", element("small", {}, describeWorkload(workload)));
  const header = element("header", {}, heading);
  if (timings.length === contenders.length) {
    const identical = allIdentical(timings);
    const verdict = identical ? "✓ Identical results" : "✗ Results differ: please report this";
    header.append(element("strong", { class: `badge verdict ${identical ? "good" : "bad"}` }, verdict));
  }
  return element("section", { class: "card" }, header, ...lanes);
}

export function reportLines(workload: Workload, contenders: readonly Contender[], timings: Timing[]): string[] {
  return [
    "",
    `${workload.title}: ${describeWorkload(workload)}`,
    ...timings.map(
      ({ milliseconds, model }, index) =>
        `- ${contenders[index].title}: ${formatTime(milliseconds)}. ${describePlan(model.summary)}`,
    ),
    `- Results ${allIdentical(timings) ? "identical" : "DIFFER"}, cost ${timings[0].model.summary.cost}`,
  ];
}
