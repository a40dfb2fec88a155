import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import { layOut } from '../../host/formats/figure/layout.js';
import { figurePng } from '../../host/formats/figure/png.js';
import { figureSvg } from '../../host/formats/figure/svg.js';
import { stabilityFigure } from '../../host/formats/stability-figure.js';
import { PALETTES, radiusColor } from '../../host/formats/stability-palette.js';
import { stability } from '../../host/node.js';

const window = { re: [-4, 4], im: [-2, 6] } as const;

/** The colour of a PNG at points of the plane. */
function probe(figure) {
  const { data, width } = decode(figurePng(figure));
  const scene = layOut(figure);
  const box = scene.shapes.flatMap((shape) => ('clip' in shape && shape.clip) || [])[0];
  return (re, im) => {
    const [x, y] = [box.left + ((re + 4) / 8) * box.width, box.top + ((6 - im) / 8) * box.height];
    const [column, row] = [x, y].map((place) => Math.floor((place * width) / scene.width));
    return [0, 1, 2].map((k) => data[3 * (row * width + column) + k]);
  };
}

test('a PNG is shaded by the radius, the right way up', async () => {
  const colorAt = probe(stabilityFigure([await stability('euler', { window, size: 200 })], true));
  for (const [re, im] of [
    [-3, 5],
    [-1, -1],
    [1.5, 0.5],
  ]) {
    const wanted = radiusColor(PALETTES.light, 1 / Math.hypot(1 - re, im));
    colorAt(re, im).forEach((channel, k) => expect(Math.abs(channel - wanted[k])).toBeLessThan(3));
  }
});

test.each([
  ['euler', [-3.3, 5.3], [1.3, 0.3]],
  ['collocation(nodes=[0])', [-1.3, 0.3], [-3.3, 5.3]],
  ['collocation(m=3,nodes=gauss)', [-0.3, 5.3], [0.3, 5.3]],
])('the outline of %s is filled on its stable side', async (method, stable, unstable) => {
  const colorAt = probe(stabilityFigure([await stability(method, { window })]));
  expect(colorAt(...(stable as [number, number]))[0]).toBeLessThan(220);
  expect(colorAt(...(unstable as [number, number]))).toEqual([255, 255, 255]);
});

test('an SVG of several methods is all vectors, and names each', async () => {
  const methods = ['twostep', 'multistep(m=2,r=3,nodes=[0.7,1])', 'multistep(m=2,r=2,nodes=gauss)'];
  const svg = figureSvg(stabilityFigure(await Promise.all(methods.map((method) => stability(method, { window })))));
  expect(svg).not.toMatch(/<image|NaN/);
  for (const method of methods) expect(svg).toContain(`>${method}<`);
});
