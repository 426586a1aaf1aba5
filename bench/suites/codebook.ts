// 65,536 centres, against the least that faiss must do for them. This process does nothing else, so its peak is the fit's.
import { kmeans } from "generalized-kmeans";
import { duration, judged, printTable, times } from "../support/measure.js";
import { python, pythonContender, type SharedArray } from "../support/python.js";
import { type Contender, contender } from "../support/turns.js";
import { realWorkload } from "../support/workloads.js";

async function once<Result>(player: Contender<Result>): ReturnType<Contender<Result>["run"]> {
  const timed = await player.run(0);
  player.close?.();
  return timed;
}

const { data, file, k } = realWorkload("codebook");
const ours = await once(contender(() => kmeans(data, k)));
const megabytes = process.resourceUsage().maxRSS / 1024;
const faiss = await once(pythonContender("many_centers", "faiss_assignment", { file, k }));
const superKMeans = await once(pythonContender<SharedArray>("many_centers", "super_kmeans_defaults", { file, k }));
const [superCost] = python<number[]>("many_centers", "costs", { file, solutions: [superKMeans.result] });
const { cost } = ours.result.summary;
printTable("Defaults, one run (targets: 1.5×, 1,024 MB, and a lower cost)", [
  {
    Ours: duration(ours.seconds),
    "One faiss assignment": duration(faiss.seconds),
    SuperKMeans: duration(superKMeans.seconds),
    "Time over faiss's": judged(times(ours.seconds / faiss.seconds), ours.seconds <= 1.5 * faiss.seconds),
    "Peak memory": judged(`${Math.round(megabytes)} MB`, megabytes < 1024),
    "Cost over SuperKMeans's": judged((cost / superCost).toFixed(4), cost < superCost),
  },
]);
