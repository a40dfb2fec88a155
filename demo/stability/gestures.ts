// Turns mouse, touch and keys into pans, zooms and picks. Places are CSS pixels within the element.

import { ARROWS } from '../page/dom.js';
import type { Point } from '../plot/surface.js';

export interface Gestures {
  /** Carries what is at `from` to `to`, magnified about it. */
  move(from: Point, to: Point, magnification: number): void;
  pick(place: Point): void;
}

export const ZOOM_STEP = 1.5;
const KEY_PIXELS = 40;
/** A press that strays no further is a click. */
const CLICK_PIXELS = 5;
const WHEEL = { pixelsPerDoubling: 350, pixelsPerLine: 30 };
const ZOOM_KEYS = new Map([
  ['+', ZOOM_STEP],
  ['=', ZOOM_STEP],
  ['-', 1 / ZOOM_STEP],
]);

const placeOf = ({ offsetX, offsetY }: MouseEvent): Point => [offsetX, offsetY];
const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
const between = (a: Point, b: Point): Point => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

export const centreOf = ({ clientWidth, clientHeight }: HTMLElement): Point => [clientWidth / 2, clientHeight / 2];

function followPointers(target: HTMLElement, { move, pick }: Gestures): void {
  const pointers = new Map<number, Point>();
  let isClick = false;
  target.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    isClick = pointers.size === 1;
  });
  target.addEventListener('pointermove', (event) => {
    const [from, to] = [pointers.get(event.pointerId), placeOf(event)];
    if (!from || (isClick && distance(from, to) <= CLICK_PIXELS)) return;
    isClick = false;
    pointers.set(event.pointerId, to);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) return move(from, to, 1);
    move(between(from, other), between(to, other), (distance(to, other) + 1) / (distance(from, other) + 1));
  });
  target.addEventListener('pointerup', (event) => pointers.delete(event.pointerId) && isClick && pick(placeOf(event)));
  target.addEventListener('pointercancel', ({ pointerId }) => pointers.delete(pointerId));
}

export function listen(target: HTMLElement, gestures: Gestures): void {
  followPointers(target, gestures);
  const onWheel = (event: WheelEvent): void => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL.pixelsPerLine);
    gestures.move(placeOf(event), placeOf(event), 2 ** (-pixels / WHEEL.pixelsPerDoubling));
  };
  target.addEventListener('wheel', onWheel, { passive: false });
  target.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const centre = centreOf(target);
    const [arrow, zoom] = [ARROWS.get(event.key), ZOOM_KEYS.get(event.key)];
    if (arrow) gestures.move(centre, [centre[0] - KEY_PIXELS * arrow[0], centre[1] + KEY_PIXELS * arrow[1]], 1);
    else if (zoom) gestures.move(centre, centre, zoom);
    else if (event.key === 'Enter') gestures.pick(centre);
    else return;
    event.preventDefault();
  });
}
