// The worker's side of the Stability panel.

import {
  type PlaneWindow,
  solve,
  stability,
  type StabilityFrame,
  type StabilityRegion,
  type StabilityView,
  stabilityView,
  type StabilityViewOptions,
} from 'volterra-gpu';

export type Summary = Omit<StabilityRegion, 'radiusAt' | 'boundary'>;

export async function summarize(method: string): Promise<Summary> {
  const { radiusAt: _radiusAt, boundary: _boundary, ...summary } = await stability(method);
  return summary;
}

export interface DrawRequest {
  readonly method: string;
  readonly backend: StabilityViewOptions['backend'];
  readonly window: PlaneWindow;
  readonly width: number;
  readonly height: number;
  readonly theme: 'light' | 'dark';
  readonly lineWidth: number;
}

export interface Drawing extends StabilityFrame {
  readonly window: PlaneWindow;
  /** The canvas's own buffer, handed to the page without a copy. */
  readonly bitmap: ImageBitmap;
}

/** A canvas keeps its first kind of context, so each choice of backend has its own. */
const easels = new Map<DrawRequest['backend'], { canvas: OffscreenCanvas; view: StabilityView }>();

export async function drawRegion({ method, backend, window, width, height, ...style }: DrawRequest): Promise<Drawing> {
  if (!easels.has(backend)) {
    const canvas = new OffscreenCanvas(width, height);
    easels.set(backend, { canvas, view: stabilityView(canvas, { backend }) });
  }
  const { canvas, view } = easels.get(backend)!;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  try {
    const frame = await view.draw(method, window, style);
    return { ...frame, window, bitmap: canvas.transferToImageBitmap() };
  } catch (error) {
    // After the loss of a GPU, only a new canvas can be drawn on by the CPU.
    view.dispose();
    easels.delete(backend);
    throw error;
  }
}

export interface Trial {
  readonly z: readonly [re: number, im: number];
  readonly radius: number;
  /** At steps 0, 1, 2 and so on. */
  readonly re: Float64Array;
  readonly im: Float64Array;
}

const TRIAL_STEPS = 24;

/** Runs the real solver on y = 1 + z∫y with h = 1, as a system for the real and imaginary parts of y. */
export async function tryPoint({ method, z }: { method: string; z: Trial['z'] }): Promise<Trial> {
  const { grid } = await solve(
    {
      equation: ['u(t) = 1 + int(a*u(s) - b*v(s), s, 0, t)', 'v(t) = int(b*u(s) + a*v(s), s, 0, t)'],
      domain: { t: [0, TRIAL_STEPS] },
      parameters: { a: z[0], b: z[1] },
    },
    { method, steps: TRIAL_STEPS, estimate: false, backend: 'cpu' },
  );
  const radius = (await stability(method)).radiusAt(...z);
  return { z, radius, re: grid.values.slice(0, TRIAL_STEPS + 1), im: grid.values.slice(TRIAL_STEPS + 1) };
}
