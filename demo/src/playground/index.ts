import { kmeans } from "generalized-kmeans";
import { Plot } from "../plot/plot.js";
import { DRAWING } from "../plot/regions.js";
import { chosenBackend } from "../shared/backend.js";
import { codeListing } from "../shared/code.js";
import { axesOf, DATA_SETS, type DataSet, generate } from "../shared/data-sets.js";
import { field, find, nextFrame } from "../shared/dom.js";
import { settingsOf } from "../shared/form-settings.js";
import { Job } from "../shared/job.js";
import type { Fixes } from "../shared/messages.js";
import type { Part } from "../shared/part.js";
import { scaledOptions } from "../shared/scaled-options.js";
import { Controls } from "./controls.js";
import { Readout } from "./readout.js";
import { runLive, runStream, runTree } from "./runs.js";
import { Scene } from "./scene.js";
import { codeOf, type Settings } from "./settings.js";
import { Sketch } from "./sketch.js";
import { Transport } from "./transport.js";
import view from "./view.html?raw";

const BATCH_ROWS = 400;
const SCALE_ROWS = 2000;
const WITHOUT_RINGS = ["SoftKMeans", "BisectingKMeans", "StreamingKMeans"];

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const surface = find(root, "#plot");
  const play = find(root, "#play");
  const cancel = find<HTMLButtonElement>(root, "#cancel");
  const plot = new Plot(surface, 900, Math.min(560, Math.max(400, innerWidth)));
  const job = new Job(root, find(root, ".stage .error"));
  const transport = new Transport();
  const showCode = codeListing(root);
  const sketch = new Sketch(surface, plot, { onStroke: showStroke, onFinish: start });
  const drawn: DataSet = {
    ...DATA_SETS.blobs,
    title: "Draw your own",
    caption: "Drag on the plot to spray points, or move with the arrow keys and press Space.",
    k: 3,
    point: (random) => sketch.pick(random),
  };
  const form = find<HTMLFormElement>(root, "form");
  const controls = new Controls(form, drawn, start);
  const speed = field(root, "speed");
  const hurried = (milliseconds: number): number => milliseconds / Number(speed.value);
  const fixes: Fixes = ({ suggestions }) => controls.fields.fixesFor(suggestions, start);

  async function fit(signal: AbortSignal): Promise<void> {
    const { dataSet, divergence, fields } = controls;
    const { estimator } = fields;
    let settings: Settings = { estimator, options: { ...fields.options, divergence }, backend: chosenBackend() };
    const readout = new Readout(root, fixes);
    const legend = WITHOUT_RINGS.includes(estimator.name) ? "" : " Rings join places of equal divergence.";
    find(root, "#caption").textContent = dataSet.caption + legend;
    find(root, "#clear").hidden = dataSet !== drawn;
    sketch.setEnabled(dataSet === drawn);
    showCode(...codeOf(settings));

    const streaming = estimator.supports.streams;
    const count = streaming ? BATCH_ROWS : controls.count;
    const points = dataSet === drawn ? sketch.points : await generate(dataSet, count, signal);
    await plot.setPoints(points, axesOf(dataSet, controls.log), signal);
    signal.throwIfAborted();
    plot.paintPlain();
    if (points.data.length === 0) return readout.say("Draw some points");
    const sample = { data: points.data.subarray(0, 2 * SCALE_ROWS), cols: 2 };
    const drawing = { ...DRAWING, signal };
    const scaled = await scaledOptions(fields, points, drawing, () =>
      kmeans(sample, dataSet.k, { divergence, ...drawing }),
    );
    settings = { ...settings, options: { ...settings.options, ...scaled } };
    showCode(...codeOf(settings));
    const run = { settings, scene: new Scene(plot, settings.options, signal), readout, transport, signal, hurried };
    if (streaming) return runStream((time) => generate(dataSet, count, signal, time), run);
    return estimator.name === "BisectingKMeans" ? runTree(points, run) : runLive(points, run);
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
  speed.addEventListener("change", () => root.dispatchEvent(new Event("settingschange")));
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
    refresh: start,
    settings: () => settingsOf(form),
    restore: (settings) => controls.restore(settings),
    setVisible: (visible) => transport.setVisible(visible),
  };
}
