import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PALETTES, radiusColor } from '../../host/formats/stability-palette.js';
import { nodePlatform } from '../../host/node-platform.js';
import { viewOn } from '../../host/stability-view.js';
import { BackendError } from '../../src/errors.js';
import type { Backend } from '../../src/ir/backend.js';
import { freshDevice, smallDevice } from '../setup/gpu.js';

const [WIDTH, HEIGHT] = [64, 48];
const WINDOW = { re: [-1, 3], im: [-1, 2] } as const;

/** A canvas whose WebGPU context hands out a texture that can be read, and whose 2D context keeps its pixels. */
function testCanvas() {
  let kind: string, device: GPUDevice, texture: GPUTexture, image: Uint8ClampedArray;
  const contexts = {
    webgpu: {
      configure(settings) {
        device = settings.device;
        texture = device.createTexture({ size: [WIDTH, HEIGHT], format: settings.format, usage: settings.usage | 1 });
      },
      getCurrentTexture: () => texture,
    },
    '2d': {
      createImageData: (width, height) => ({ data: new Uint8ClampedArray(4 * width * height) }),
      putImageData: ({ data }) => (image = data),
    },
  };
  const canvas = {
    width: WIDTH,
    height: HEIGHT,
    getContext: (wanted) => ((kind ??= wanted) === wanted ? contexts[kind] : null),
  };
  async function pixels() {
    if (kind === '2d') return [...image];
    const buffer = device.createBuffer({ size: 4 * WIDTH * HEIGHT, usage: 1 | 8 });
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 4 * WIDTH }, [WIDTH, HEIGHT]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(1);
    return [...new Uint8Array(buffer.getMappedRange())];
  }
  return { canvas: canvas as unknown as OffscreenCanvas, pixels };
}

async function picture(options, method, window, style?) {
  const { canvas, pixels } = testCanvas();
  const view = viewOn(nodePlatform, canvas, options);
  const frame = await view.draw(method, window, style);
  const result = { frame, pixels: await pixels() };
  view.dispose();
  return result;
}

const colorAt = (pixels, column, row) => pixels.slice(4 * (row * WIDTH + column), 4 * (row * WIDTH + column) + 3);
const difference = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

let device: GPUDevice;
beforeAll(async () => void (device = await freshDevice()));
afterAll(() => device.destroy());

describe.each(['cpu', 'gpu'] as const)('on the %s', (backend) => {
  test.each(['light', 'dark'] as const)("the %s picture of Euler's method shows its circle", async (theme) => {
    const { frame, pixels } = await picture({ backend, device }, 'euler', WINDOW, { theme, lineWidth: 3 });
    expect(frame.backend).toBe(backend);
    const palette = PALETTES[theme];
    let inked = 0;
    for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) {
      const [column, row] = [pixel % WIDTH, Math.floor(pixel / WIDTH)];
      const fromPole = Math.hypot(-1 + (column + 0.5) / 16 - 1, 2 - (row + 0.5) / 16);
      const gap = 16 * Math.abs(fromPole - 1);
      if (gap > 0.8 && gap < 2.5) continue;
      inked += Number(gap <= 0.8);
      const wanted = gap <= 0.8 ? palette.boundary : radiusColor(palette, Math.min(2, 1 / fromPole));
      expect(difference(colorAt(pixels, column, row), wanted)).toBeLessThanOrEqual(2);
    }
    expect(inked).toBeGreaterThan(100);
  });

  test('a deep zoom has a sharp boundary', async () => {
    const zoom = { re: [2 - 1e-9, 2 + 1e-9], im: [-1e-9, 1e-9] } as const;
    const { frame, pixels } = await picture({ backend, device }, 'euler', zoom, { lineWidth: 4 });
    expect(frame.precision).toBe('double');
    const { stable, unstable, boundary } = PALETTES.light;
    for (const [column, color] of [
      [27, unstable[0]],
      [32, boundary],
      [36, stable.at(-1)],
    ] as const) {
      expect(difference(colorAt(pixels, column, 20), color)).toBeLessThanOrEqual(2);
    }
  });
});

test('the GPU draws in tiles what the CPU draws', async () => {
  const small = await smallDevice({ maxStorageBufferBindingSize: 4096 });
  const window = { re: [-12, 24], im: [-12, 15] } as const;
  const onGpu = await picture({ backend: 'gpu', device: small }, 'twostep(order=2)', window, { lineWidth: 0 });
  const onCpu = await picture({ backend: 'cpu' }, 'twostep(order=2)', window, { lineWidth: 0 });
  small.destroy();
  expect(onGpu.frame.precision).toBe('single');
  // Slopes are one-sided at the edges of a tile.
  const far = onGpu.pixels.filter((value, i) => Math.abs(value - onCpu.pixels[i]) > 8);
  expect(far.length).toBeLessThan(12);
});

test('panning and sliders read nothing back and open no new session', async () => {
  const backends: Backend[] = [];
  let opened = 0;
  const gpu = async (request) => {
    const backend = await nodePlatform.gpu(request);
    backends.push(backend);
    return { ...backend, open: (spec) => (opened++, backend.open(spec)) };
  };
  const view = viewOn({ ...nodePlatform, gpu }, testCanvas().canvas, { backend: 'gpu', device });
  for (const c of [0.6, 0.7, 0.8]) await view.draw(`multistep(nodes=[${c},1])`, { re: [-10 * c, 2], im: [-6, 6] });
  view.dispose();
  expect(opened).toBe(1);
  expect(backends[0].traffic).toMatchObject({ readBacks: 0, bytesDown: 0 });
  expect(backends[0].traffic.dispatches).toBeGreaterThanOrEqual(3);
});

test('of the calls made during a frame, the last is drawn', async () => {
  const { canvas, pixels } = testCanvas();
  const view = viewOn(nodePlatform, canvas, { backend: 'cpu' });
  const frames = await Promise.all(['block', 'simpson', 'euler'].map((method) => view.draw(method, WINDOW)));
  expect(new Set(frames).size).toBe(1);
  expect(await pixels()).toEqual((await picture({ backend: 'cpu' }, 'euler', WINDOW)).pixels);
  view.dispose();
  await expect(view.draw('euler', WINDOW)).rejects.toMatchObject({ code: 'aborted' });
});

test('a GPU that fails leaves the canvas to the CPU', async () => {
  const gpu = () => Promise.reject(new BackendError('arithmetic', 'Its sums are wrong.'));
  const frame = await viewOn({ ...nodePlatform, gpu }, testCanvas().canvas).draw('euler', WINDOW);
  expect(frame).toMatchObject({ backend: 'cpu', warnings: [expect.stringMatching(/Its sums are wrong/)] });
});
