// A laid-out figure: the few shapes that both renderers draw. Units are CSS pixels, with y downwards.

import type { Run } from './figure.js';

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

/** x and y by turns. */
export type Polyline = readonly number[];

export interface Stroke {
  readonly kind: 'stroke';
  readonly lines: readonly Polyline[];
  readonly color: string;
  readonly width: number;
  /** The lengths of a dash and a gap. */
  readonly dash?: readonly [number, number];
  readonly clip?: Box;
}

/** Filled by the even-odd rule. */
export interface Fill {
  readonly kind: 'fill';
  readonly lines: readonly Polyline[];
  readonly color: string;
  readonly opacity: number;
  readonly clip?: Box;
}

export interface Picture {
  readonly kind: 'picture';
  readonly box: Box;
  /** RGB rows from the top, at the resolution that the renderer wants. */
  pixels(width: number, height: number): Uint8Array;
}

export interface Text {
  readonly kind: 'text';
  readonly runs: readonly Run[];
  /** The anchor, on the baseline. */
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly color: string;
  readonly anchor: 'start' | 'middle' | 'end';
  /** Reads from bottom to top. */
  readonly turned?: boolean;
}

export type Shape = Stroke | Fill | Picture | Text;

export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly shapes: readonly Shape[];
}
