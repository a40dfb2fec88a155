// The colours of the spectral radius: blue where it is stable, sand to rust where it is not, with a jump at 1.

export type Theme = 'light' | 'dark';
export type Rgb = readonly [number, number, number];

export interface Palette {
  /** Evenly spaced, for radii from 0 to 1 and from 1 to 2. */
  readonly stable: readonly Rgb[];
  readonly unstable: readonly Rgb[];
  readonly boundary: Rgb;
}

// prettier-ignore
export const PALETTES: Readonly<Record<Theme, Palette>> = {
  light: {
    stable: [[16, 62, 122], [49, 120, 182], [108, 170, 214], [176, 213, 236]],
    unstable: [[255, 250, 242], [252, 233, 208], [246, 208, 170], [236, 180, 138]],
    boundary: [20, 24, 33],
  },
  dark: {
    stable: [[150, 214, 250], [78, 163, 222], [42, 114, 178], [28, 74, 128]],
    unstable: [[15, 17, 23], [29, 27, 32], [44, 36, 39], [62, 45, 44]],
    boundary: [240, 244, 250],
  },
};

/** Larger radii have the same colour as this. */
export const TOP_RADIUS = 2;

/** For a radius from 0 up to `TOP_RADIUS`. */
export function radiusColor({ stable, unstable }: Palette, radius: number): Rgb {
  const stops = radius <= 1 ? stable : unstable;
  const place = (radius <= 1 ? radius : radius - 1) * (stops.length - 1);
  const index = Math.min(stops.length - 2, Math.floor(place));
  const mix = (k: number): number =>
    Math.round(stops[index][k] + (place - index) * (stops[index + 1][k] - stops[index][k]));
  return [mix(0), mix(1), mix(2)];
}
