// A canvas that repaints itself, at the device's resolution, when its size, its content or the theme changes.

export const darkMode = matchMedia('(prefers-color-scheme: dark)');

/** Lengths are CSS pixels. */
export interface Pen {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
  /** The value of a custom property of the style sheet. */
  color(name: string): string;
}

export class Surface {
  private isDue = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly paint: (pen: Pen) => void,
  ) {
    new ResizeObserver(() => this.refresh()).observe(canvas);
    darkMode.addEventListener('change', () => this.refresh());
    // A change of zoom changes the pixel ratio and not always the size.
    addEventListener('resize', () => this.refresh());
  }

  refresh(): void {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.repaint();
    });
  }

  private repaint(): void {
    const { canvas } = this;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0 || height === 0) return;
    // Setting the size also clears the canvas and resets its context.
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const context = canvas.getContext('2d')!;
    context.scale(canvas.width / width, canvas.height / height);
    const style = getComputedStyle(canvas);
    context.font = `12px ${style.fontFamily}`;
    context.lineJoin = 'round';
    this.paint({ context, width, height, color: (name) => style.getPropertyValue(`--${name}`) });
  }
}

export type Point = readonly [x: number, y: number];

export function trace(context: CanvasRenderingContext2D, points: readonly Point[]): void {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

export function line({ context }: Pen, points: readonly Point[], color: string, width = 1, dash: number[] = []): void {
  trace(context, points);
  Object.assign(context, { strokeStyle: color, lineWidth: width });
  context.setLineDash(dash);
  context.stroke();
  context.setLineDash([]);
}

export function dot({ context }: Pen, [x, y]: Point, radius: number, fill: string, rim: string): void {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill, strokeStyle: rim, lineWidth: 1.5 });
  context.fill();
  context.stroke();
}

export interface TextStyle {
  readonly align?: CanvasTextAlign;
  readonly color?: string;
  /** In the type of the equation. */
  readonly isFormula?: boolean;
  /** An outline, for text on a picture. */
  readonly halo?: string;
}

export function label(pen: Pen, text: string, [x, y]: Point, style: TextStyle = {}): void {
  const { context } = pen;
  const { align = 'center', isFormula, color = pen.color(isFormula ? 'ink' : 'muted'), halo } = style;
  context.save();
  Object.assign(context, { textAlign: align, textBaseline: 'middle', fillStyle: color });
  if (isFormula) context.font = 'italic 16px "Times New Roman", "Liberation Serif", serif';
  if (halo) Object.assign(context, { strokeStyle: halo, lineWidth: 3 }).strokeText(text, x, y);
  context.fillText(text, x, y);
  context.restore();
}
