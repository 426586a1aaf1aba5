// The picture to start with: smooth gradients, which show what fewer colours do.
import { context2d } from "../shared/dom.js";
import { Random } from "../shared/random.js";

const WIDTH = 640;
const HEIGHT = 520;
const SHORE = 350;
const RIDGES = [
  { height: 120, colors: ["#a85a8c", "#f0907a"] },
  { height: 78, colors: ["#5c3f86", "#b8628a"] },
  { height: 36, colors: ["#1f2c5c", "#45407e"] },
];

function withStops(gradient: CanvasGradient, colors: string[]): CanvasGradient {
  for (const [index, color] of colors.entries()) gradient.addColorStop(index / (colors.length - 1), color);
  return gradient;
}

export function paintLandscape(canvas: HTMLCanvasElement): void {
  Object.assign(canvas, { width: WIDTH, height: HEIGHT });
  const context = context2d(canvas);
  const random = new Random(5);
  const fade = (top: number, bottom: number, colors: string[]): CanvasGradient =>
    withStops(context.createLinearGradient(0, top, 0, bottom), colors);
  const fillRidge = (base: number, height: number, colors: string[]): void => {
    const waves = [1, 2.3, 5.1, 11, 27].map((frequency) => ({ frequency, phase: 7 * random.uniform() }));
    context.beginPath();
    context.moveTo(0, base);
    for (let x = 0; x <= WIDTH; x += 2) {
      let rise = 0;
      for (const { frequency, phase } of waves) rise += Math.sin((frequency * x) / 105 + phase) / frequency;
      context.lineTo(x, base - height * (0.85 + 0.33 * rise));
    }
    context.lineTo(WIDTH, base);
    context.fillStyle = fade(base - 1.3 * height, base, colors);
    context.fill();
  };

  context.fillStyle = fade(0, SHORE, ["#123a73", "#4a5fa8", "#d9809a", "#ffb066", "#ffe2a0"]);
  context.fillRect(0, 0, WIDTH, SHORE);
  context.fillStyle = withStops(context.createRadialGradient(430, 190, 30, 430, 190, 230), ["#ffd98ad0", "#ff9a6000"]);
  context.fillRect(0, 0, WIDTH, SHORE);
  context.fillStyle = "#fff6d8";
  context.arc(430, 190, 36, 0, 2 * Math.PI);
  context.fill();
  for (const { height, colors } of RIDGES) fillRidge(SHORE, height, colors);

  // The lake mirrors the scene a line at a time, each shifted by a ripple.
  const scene = context.getImageData(0, 0, WIDTH, SHORE);
  for (let depth = 0; depth < HEIGHT - SHORE; depth++) {
    const source = SHORE - 1 - Math.floor(1.7 * depth);
    for (const shift of [0, Math.round((random.normal() * depth) / 22)]) {
      context.putImageData(scene, shift, SHORE + depth - source, 0, source, WIDTH, 1);
    }
  }
  context.fillStyle = fade(SHORE, HEIGHT, ["#0f6f8a30", "#0a6a78b0"]);
  context.fillRect(0, SHORE, WIDTH, HEIGHT);
  fillRidge(HEIGHT, 34, ["#1d6b4c", "#07201f"]);
}
