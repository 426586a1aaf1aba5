// The three ways in which a fit is shown: as it goes, split by split, or batch by batch.
import { type BisectingModel, type Model, type Progress, StreamingKMeans } from "generalized-kmeans";
import type { Points } from "../plot/axes.js";
import { regionsOf } from "../plot/regions.js";
import type { Readout } from "./readout.js";
import type { Scene } from "./scene.js";
import type { Settings } from "./settings.js";
import type { Transport } from "./transport.js";
import { drawTree, leavesAt } from "./tree.js";

const PHASES = { seeding: "Seeding centre", iterating: "Iteration", searching: "Search round" };
const SEED_MS = 120;
const STEP_MS = 800;
const SPLIT_MS = 600;
const BATCH_MS = 150;
const BATCHES = 300;
const BATCHES_SHOWN = 5;

export interface Run {
  readonly settings: Settings;
  readonly scene: Scene;
  readonly readout: Readout;
  readonly transport: Transport;
  readonly signal: AbortSignal;
  /** A time in milliseconds, shortened by the speed that is chosen now. */
  hurried(milliseconds: number): number;
}

/** Early steps get time to be seen, and a long tail hurries by. */
const durationOf = (step: number): number => STEP_MS * 0.93 ** step;

export async function runLive(points: Points, run: Run): Promise<void> {
  const { settings, scene, readout, transport, signal } = run;
  let steps = 0;
  let shown = "";
  const onProgress = async ({ phase, iteration, cost, centers }: Progress): Promise<void> => {
    const name = `${PHASES[phase]} ${iteration}`;
    // A round of the search that finds nothing better has nothing to show.
    if (String(centers) === shown) return readout.say(name);
    shown = String(centers);
    await transport.turn(signal);
    if (phase === "seeding") readout.say(name);
    else readout.addStep(name, centers.length, cost);
    await scene.moveTo(centers, run.hurried(phase === "seeding" ? SEED_MS : durationOf(steps++)));
  };
  const estimator = settings.estimator.create(settings.options);
  const model = await estimator.fit(points, { backend: settings.backend, signal, onProgress });
  await scene.settle(model);
  readout.finish(model);
}

/** Rows descend the tree, so its regions are not those of the nearest centre. They are replayed from the model. */
export async function runTree(points: Points, run: Run): Promise<void> {
  const { settings, scene, readout, transport, signal } = run;
  const { plot } = scene;
  const onProgress = ({ iteration }: Progress): void => readout.say(`Finding split ${iteration}`);
  const estimator = settings.estimator.create(settings.options);
  const model = (await estimator.fit(points, {
    backend: settings.backend,
    signal,
    onProgress,
  })) as Model as BisectingModel;
  const regions = await regionsOf(model, plot.axes, plot.size);
  for (let count = 1; count <= model.centers.length; count++) {
    await transport.turn(signal);
    const leaves = leavesAt(model.tree, count);
    const colors = leaves.flatMap(({ labels }) => labels.map(() => labels[0]));
    const cost = leaves.reduce((total, { node }) => total + node.cost, 0);
    plot.paint(colors, regions);
    plot.setMarkers(leaves.map(({ node, labels }) => ({ cluster: labels[0], trail: [scene.positionOf(node.center)] })));
    readout.showTree(drawTree(model.tree, leaves));
    readout.showBackend(model);
    if (count === model.centers.length) return readout.finish(model);
    readout.addStep(count === 1 ? "One cluster" : `Split ${count - 1}`, count, cost);
    await new Promise((resolve) => setTimeout(resolve, run.hurried(SPLIT_MS * 0.93 ** count)));
  }
}

export async function runStream(batchAt: (time: number) => Promise<Points>, run: Run): Promise<void> {
  const { settings, scene, readout, transport, signal } = run;
  const stream = new StreamingKMeans(settings.options);
  let recent = new Float32Array(0);
  for (let time = 1; time <= BATCHES; time++) {
    await transport.turn(signal);
    const batch = await batchAt(time);
    const model = await stream.update(batch, { backend: settings.backend, signal });
    recent = Float32Array.from([...recent, ...batch.data].slice(-BATCHES_SHOWN * batch.data.length));
    await scene.plot.setPoints({ data: recent, cols: 2 }, scene.plot.axes, signal);
    await scene.moveTo(model.centers, run.hurried(BATCH_MS));
    readout.addStep(`Batch ${time} of ${BATCHES}`, model.centers.length, model.summary.cost);
    if (time === 1) readout.showBackend(model);
    if (time === BATCHES) readout.finish(model, "The stream has ended");
  }
}
