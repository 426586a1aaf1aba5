import { KMeansError } from "generalized-kmeans";
import { Plot } from "../plot/plot.js";
import { codeListing } from "../shared/code.js";
import { DIVERGENCES } from "../shared/divergences.js";
import { button, find, nextFrame } from "../shared/dom.js";
import { Job } from "../shared/job.js";
import type { Part } from "../shared/part.js";
import { mountComparisons } from "./comparisons.js";
import { Controls } from "./controls.js";
import { axesOf, DATA_SETS, type DataSet, generate } from "./data-sets.js";
import { codeOf } from "./estimators.js";
import { Readout } from "./readout.js";
import { runLive, runStream, runTree, suitableBeta } from "./runs.js";
import { Scene } from "./scene.js";
import { Sketch } from "./sketch.js";
import { Transport } from "./transport.js";
import view from "./view.html?raw";

const BATCH_ROWS = 400;
const WITHOUT_RINGS = ["SoftKMeans", "BisectingKMeans", "StreamingKMeans"];

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const surface = find(root, "#plot");
  const play = find(root, "#play");
  const cancel = find<HTMLButtonElement>(root, "#cancel");
  const plot = new Plot(surface, 900, Math.min(560, Math.max(400, innerWidth)));
  const job = new Job(root, find(root, ".stage .error"));
  const transport = new Transport();
  const showCode = codeListing(find(root, ".code"));
  const sketch = new Sketch(surface, plot, { onStroke: showStroke, onFinish: start });
  const drawn: DataSet = {
    ...DATA_SETS.blobs,
    title: "Draw your own",
    caption: "Drag on the plot to spray points, or move with the arrow keys and press Space.",
    k: 3,
    point: (random) => sketch.pick(random),
  };
  const controls = new Controls(find(root, "form"), drawn, start);
  const compare = mountComparisons(find(root, "#comparisons"), (name) => {
    controls.choose("dataSet", name);
    play.focus({ preventScroll: true });
    scrollTo({ top: 0 });
  });

  async function fit(signal: AbortSignal): Promise<void> {
    const { dataSet } = controls;
    let { settings } = controls;
    const readout = new Readout(root);
    const legend = WITHOUT_RINGS.includes(settings.estimator) ? "" : " Rings join places of equal divergence.";
    find(root, "#caption").textContent = dataSet.caption + legend;
    find(root, "#clear").hidden = dataSet !== drawn;
    sketch.setEnabled(dataSet === drawn);
    showCode(...codeOf(settings));

    const streaming = settings.estimator === "StreamingKMeans";
    const count = streaming ? BATCH_ROWS : controls.count;
    const points = dataSet === drawn ? sketch.points : await generate(dataSet, count, signal);
    await plot.setPoints(points, axesOf(dataSet, controls.log), signal);
    signal.throwIfAborted();
    plot.paintPlain();
    if (points.data.length === 0) return readout.say("Draw some points");
    if (settings.estimator === "SoftKMeans") {
      settings = { ...settings, beta: await suitableBeta(points, settings, controls.softness) };
      signal.throwIfAborted();
      showCode(...codeOf(settings));
    }
    const run = { settings, scene: new Scene(plot, settings, signal), readout, transport, signal };
    if (streaming) return runStream((time) => generate(dataSet, count, signal, time), run);
    return settings.estimator === "BisectingKMeans" ? runTree(points, run) : runLive(points, run);
  }

  function fixes(error: unknown): HTMLButtonElement[] {
    if (!(error instanceof KMeansError && error.code === "OUT_OF_DOMAIN")) return [];
    const { divergence } = controls.dataSet;
    return [button(`Use ${DIVERGENCES[divergence].title}`, () => controls.choose("divergence", divergence))];
  }

  function start(): void {
    transport.setPlaying(true);
    void job.run(fit, fixes);
  }

  function showStroke(): void {
    void job.run(async (signal) => {
      await nextFrame();
      await plot.setPoints(sketch.points, plot.axes, signal);
      plot.paintPlain();
    });
  }

  function showState(): void {
    const { state } = root.dataset;
    play.textContent = !job.running ? "Replay" : transport.playing ? "Pause" : "Play";
    cancel.disabled = !job.running;
    if (state === "cancelled") find(root, "#phase").textContent = "Cancelled";
    if (state === "failed") find(root, "#phase").textContent = "Failed";
  }

  root.addEventListener("statechange", showState);
  play.addEventListener("click", () => {
    if (job.running) transport.setPlaying(!transport.playing);
    else start();
    showState();
  });
  find(root, "#step").addEventListener("click", () => {
    if (!job.running) start();
    transport.step();
    showState();
  });
  cancel.addEventListener("click", () => {
    job.cancel();
    play.focus();
  });
  find(root, "#clear").addEventListener("click", () => {
    sketch.clear();
    start();
  });

  return {
    refresh() {
      start();
      compare();
    },
    setVisible: (visible) => transport.setVisible(visible),
  };
}
