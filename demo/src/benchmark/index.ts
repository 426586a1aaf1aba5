import { type Adapter, adapter } from "../shared/backend.js";
import { codeListing, literal } from "../shared/code.js";
import { addOptions, field, find, showFigures } from "../shared/dom.js";
import { applySettings, settingsOf } from "../shared/form-settings.js";
import { counted } from "../shared/format.js";
import { Job } from "../shared/job.js";
import type { Part } from "../shared/part.js";
import { copyButton } from "../shared/transfer.js";
import { type Contender, generateRows, measure, SIZES, type Timing, type Workload, workloadsAt } from "./measure.js";
import { reportLines, scoreboard } from "./scoreboard.js";
import view from "./view.html?raw";

const CORES = navigator.hardwareConcurrency || 1;

function contendersFor(gpu: Adapter | undefined): Contender[] {
  const threads = Math.max(2, CORES);
  const onCpu: Contender[] = [1, threads].map((threads) => ({
    title: `CPU, ${counted(threads, "thread")}`,
    options: { backend: "cpu", threads },
  }));
  return gpu ? [...onCpu, { title: "WebGPU", options: { backend: "webgpu" } }] : onCpu;
}

function adviceFor(gpu: Adapter | undefined): string {
  if (!gpu) return "Only the CPU is measured. WebGPU needs a recent browser, hardware acceleration and an HTTPS page.";
  return gpu.software ? "This adapter is emulated on the CPU, so its times say nothing about a real GPU." : "";
}

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const job = new Job(root, find(root, ".error"));
  const form = find<HTMLFormElement>(root, "form");
  const size = field(root, "size");
  const board = find(root, "#workloads");
  const report = find(root, "#report");
  const showCode = codeListing(root);
  addOptions(size, SIZES);
  find(report, "header").append(copyButton("Copy the report", () => find(report, "pre").textContent ?? ""));

  async function prepare(): Promise<{ gpu?: Adapter; contenders: Contender[]; workloads: Workload[] }> {
    const gpu = await adapter;
    const contenders = contendersFor(gpu);
    const sizeName = (size.value || (gpu?.software ? "quick" : "standard")) as keyof typeof SIZES;
    const workloads = workloadsAt(SIZES[sizeName].scale);
    board.replaceChildren(...workloads.map((workload) => scoreboard(workload, contenders, [])));
    report.hidden = true;
    const [{ k, divergence, options }] = workloads;
    showCode(
      'import { kmeans }\n  from "generalized-kmeans";\n',
      `const model = await kmeans(data, ${k}, ${literal({ divergence, ...options, ...contenders.at(-1)?.options })});`,
      "model.summary.plan;",
    );
    return { gpu, contenders, workloads };
  }

  async function run(signal: AbortSignal): Promise<void> {
    const { gpu, contenders, workloads } = await prepare();
    const lines = [
      "generalized-kmeans benchmark",
      `Adapter: ${gpu ? `${gpu.name}${gpu.software ? " (software)" : ""}` : "none"}`,
      `Cores: ${CORES}`,
      `Browser: ${navigator.userAgent}`,
    ];
    for (const [index, workload] of workloads.entries()) {
      const timings: Timing[] = [];
      const show = (): void => board.children[index].replaceWith(scoreboard(workload, contenders, timings, true));
      show();
      const data = await generateRows(workload, signal);
      for (const contender of contenders) {
        timings.push(await measure(data, workload, contender, signal));
        signal.throwIfAborted();
        show();
      }
      lines.push(...reportLines(workload, contenders, timings));
    }
    find(report, "pre").textContent = lines.join("\n");
    report.hidden = false;
  }

  function refresh(): void {
    job.cancel();
    void prepare();
  }

  find(root, "#run-benchmark").addEventListener("click", () => job.run(run));
  find(root, "#cancel-benchmark").addEventListener("click", () => job.cancel());
  size.addEventListener("change", () => {
    root.dispatchEvent(new Event("settingschange"));
    refresh();
  });
  root.addEventListener("statechange", () => {
    find(root, "#cancel-benchmark").toggleAttribute("disabled", !job.running);
    if (job.running) return;
    for (const time of board.querySelectorAll(".lane[data-backend$=pending] b")) time.textContent = "–";
  });
  void adapter.then((gpu) => {
    showFigures(find(root, "#device"), { "WebGPU adapter": gpu?.name ?? "None", Cores: String(CORES) });
    find(root, "#advice").textContent = adviceFor(gpu);
  });
  return {
    refresh,
    settings: () => settingsOf(form),
    restore(settings) {
      form.reset();
      applySettings(form, settings);
    },
    // Times taken while another tab is at work would mislead.
    setVisible: (visible) => visible || job.cancel(),
  };
}
