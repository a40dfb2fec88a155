import { type Slider, slider } from '../page/sliders.js';
import type { Entries } from './entries.js';

export interface Example {
  readonly id: string;
  readonly title: string;
  readonly about: string;
  readonly entries: Partial<Entries>;
  readonly sliders: readonly Slider[];
}

const PLANE: readonly Example[] = [
  {
    id: 'ripples',
    title: 'Nonlinear ripples',
    about: 'A splash in the sine-Gordon equation. Its ripples bend with the height a, and crowd as k grows.',
    entries: {
      equation: 'u(x,t) = a*exp(-(x - 2)^2 - (t - 2)^2) - k*int(int(sin(u(z,s)), z, 0, x), s, 0, t)',
      domain: 'x = 0..14, t = 0..14',
      tol: '1e-6',
    },
    sliders: [slider('a', 3, 0.5, 6), slider('k', 1, 0.2, 2)],
  },
  {
    id: 'soliton',
    title: 'Soliton, with its exact solution',
    about: 'A sine-Gordon kink crosses the domain, at a speed set by a.',
    entries: {
      equation:
        'u(x,t) = 4*(atan(exp(a*x - 4)) + atan(exp(t/a - 4)) - atan(exp(-4))) + int(int(sin(u(z,s)), z, 0, x), s, 0, t)',
      domain: 'x = 0..4, t = 0..4',
      exact: '4*atan(exp(a*x + t/a - 4))',
    },
    sliders: [slider('a', 1, 0.4, 2.5)],
  },
  {
    id: 'pulse',
    title: 'System: a pulse in a resonant medium',
    about: 'The field u excites the medium v, which radiates back. The denser the medium, the faster it rings.',
    entries: {
      equation: 'u(x,t) = exp(-((t - 2)/w)^2) - k*int(v(z,t), z, 0, x)\nv(x,t) = int(u(x,s), s, 0, t)',
      domain: 'x = 0..4, t = 0..10',
      tol: '1e-6',
    },
    sliders: [slider('k', 3, 0, 10), slider('w', 0.7, 0.3, 2)],
  },
  {
    id: 'urysohn',
    title: 'A kernel that does not factor',
    about: 'The unknown is tangled with all four variables. On a fine mesh the solver compresses the kernel by itself.',
    entries: {
      equation: 'u(x,t) = 1 + k*int(int(sin(x*u(z,s) + t*z - s)/(2 + cos(t*u(z,s))), z, 0, x), s, 0, t)',
      domain: 'x = 0..2, t = 0..2',
      tol: '1e-5',
    },
    sliders: [slider('k', 2, -3, 3)],
  },
  {
    id: 'first-kind',
    title: 'First kind',
    about: 'The unknown appears only under the integral. The solver differentiates the equation and solves its edges.',
    entries: {
      equation: 'int(int(exp(z - x)*u(z,s), z, 0, x), s, 0, t) = sin(a*x)*sin(b*t)',
      domain: 'x = 0..3, t = 0..3',
      exact: 'b*cos(b*t)*(a*cos(a*x) + sin(a*x))',
    },
    sliders: [slider('a', 3, 0.5, 6), slider('b', 2, 0.5, 6)],
  },
  {
    id: 'abel-2d',
    title: 'Singular along both axes',
    about: 'The kernel is infinite on two edges of every integral, and the solution has square-root corners.',
    entries: {
      equation: 'u(x,t) = sqrt(x*t) + k*pi^2*x*t/4 - k*int(int(u(z,s)/sqrt((x - z)*(t - s)), z, 0, x), s, 0, t)',
      domain: 'x = 0..1, t = 0..1',
      exact: 'sqrt(x*t)',
      steps: '10',
    },
    sliders: [slider('k', 0.5, 0, 1)],
  },
];

const LINE: readonly Example[] = [
  {
    id: 'resonance',
    title: 'Resonance, with its exact solution',
    about: 'An oscillator written as a memory. The beats grow as the forcing frequency w nears 2.',
    entries: {
      equation: 'y(t) = cos(w*t) - 4*int((t - s)*y(s), s, 0, t)',
      domain: 't = 0..60',
      exact: '(4*cos(2*t) - w^2*cos(w*t))/(4 - w^2)',
    },
    sliders: [slider('w', 1.75, 1.01, 2.99, 0.02)],
  },
  {
    id: 'predators',
    title: 'System: predators that remember',
    about: 'Predators v breed on the prey u of the recent past. The longer that memory m, the wilder the cycles.',
    entries: {
      equation: "u'(t) = u(t)*(1 - u(t)/4 - v(t))\nv'(t) = v(t)*(1/m*int(exp((s - t)/m)*u(s), s, 0, t) - 1)",
      domain: 't = 0..60',
      initial: '1; 0.3',
      tol: '1e-6',
    },
    sliders: [slider('m', 0.4, 0.1, 1)],
  },
  {
    id: 'delay',
    title: 'Delay: boom and bust',
    about: 'Growth is checked by the population over the last τ. Past rτ = π²/2 it never settles.',
    entries: {
      equation: "y'(t) = r*y(t)*(1 - 1/τ*int(y(s), s, t - τ, t))",
      domain: 't = 0..40',
      history: '0.2',
      initial: '0.2',
      tol: '1e-6',
    },
    sliders: [slider('r', 2.2, 0.5, 3), slider('τ', 2, 0.5, 2.5, 0.05)],
  },
  {
    id: 'fractional',
    title: 'Singular: a fractional oscillator',
    about: 'A derivative of order 1 + α. The solution goes from plain decay near α = 0 to a cosine near 1.',
    entries: {
      equation: "y'(t) = -1/gamma(α)*int((t - s)^(α - 1)*y(s), s, 0, t)",
      domain: 't = 0..30',
      initial: '1',
      steps: '200',
    },
    sliders: [slider('α', 0.8, 0.1, 0.95)],
  },
  {
    id: 'abel',
    title: 'First kind: Abel’s equation',
    about: 'Singular and of the first kind at once: a fractional derivative of the right side.',
    entries: {
      equation: 'int(y(s)/(t - s)^α, s, 0, t) = t',
      domain: 't = 0..1',
      exact: 'sin(pi*α)/(pi*α)*t^α',
      steps: '64',
    },
    sliders: [slider('α', 0.5, 0.4, 0.9)],
  },
  {
    id: 'blow-up',
    title: 'Blow-up',
    about: 'Heat leaks away at the rate a. Lower it below 4, and the solver reports where the solution blows up.',
    entries: { equation: 'y(t) = 1 + int(exp(-a*(t - s))*y(s)^2, s, 0, t)', domain: 't = 0..10', tol: '1e-6' },
    sliders: [slider('a', 4.1, 3, 5)],
  },
];

const FORMS: readonly Example[] = [
  {
    id: 'exchanger',
    title: 'Derivatives: a cross-flow heat exchanger',
    about: 'A hot stream H runs along x, and a cold one C along y. Each is given on the edge where it enters.',
    entries: {
      equation: 'H_x = a*(C - H)\nC_y = b*(H - C)',
      given: 'H(0,y) = 1; C(x,0) = 0',
      domain: 'x = 0..1, y = 0..1',
    },
    sliders: [slider('a', 2.5, 0.1, 10), slider('b', 1.5, 0.1, 10)],
  },
  {
    id: 'backstepping',
    title: 'Triangle: a backstepping kernel',
    about: 'The gain that stabilises a rod with a heat source λ, on the triangle η ≤ ξ.',
    entries: {
      equation: 'G(ξ,η) = -λ/4*(ξ - η) + λ/4*int(int(G(r,s), s, 0, η), r, η, ξ)',
      domain: 'ξ = 0..2, η = 0..ξ',
    },
    sliders: [slider('λ', 10, -30, 30, 0.1)],
  },
  {
    id: 'heston',
    title: 'Complex: rough Heston',
    about: 'The fractional Riccati equation behind an option’s price, at the frequency u.',
    entries: {
      equation:
        'h(t) = int((t - s)^(α - 1)*(-(u^2 + 1/4)/2 + (ρ*ν*(i*u + 1/2) - κ)*h(s) + ν^2/2*h(s)^2), s, 0, t)/gamma(α)',
      domain: 't = 0..1',
      tol: '1e-6',
    },
    sliders: [
      slider('α', 0.6, 0.55, 1),
      slider('u', 10, 0, 30, 0.1),
      slider('ρ', -0.7, -1, 1),
      slider('ν', 0.4, 0.1, 1),
      slider('κ', 0.3, 0, 2),
    ],
  },
  {
    id: 'abel-inversion',
    title: 'Backward: Abel inversion',
    about: 'The radial profile f of a round source, from its brightness along lines at the distance y from the axis.',
    entries: {
      equation: 'sqrt(pi)*(1 + a*(y^2 + 1/2))*exp(-y^2) = 2*int(f(r)*r/sqrt(r^2 - y^2), r, y, 6)',
      domain: 'y = 0..6',
      exact: '(1 + a*y^2)*exp(-y^2)',
      tol: '1e-6',
    },
    sliders: [slider('a', 3, 0, 8)],
  },
];

const LARGE: readonly Example[] = [
  {
    id: 'large-pulses',
    title: 'Colliding pulses on 4096² steps',
    about: 'Seventeen million unknowns. The kernel factors, so the history is a running sum.',
    entries: {
      equation: 'u(x,t) = a*exp(-(x - 3)^2) + b*exp(-(t - 3)^2) - int(int(sin(u(z,s)), z, 0, x), s, 0, t)',
      domain: 'x = 0..18, t = 0..18',
      method: 'trapezoid',
      steps: '4096',
    },
    sliders: [slider('a', 3, -4, 4), slider('b', 3, -4, 4)],
  },
  {
    id: 'large-rational',
    title: 'A smooth kernel on 2048² steps',
    about: 'A direct sum would take four trillion kernel values. The solver finds a low-rank form instead.',
    entries: {
      equation: 'u(x,t) = 1 - k*int(int(u(z,s)/(1 + (x - z)^2 + (t - s)^2), z, 0, x), s, 0, t)',
      domain: 'x = 0..1, t = 0..1',
      method: 'trapezoid',
      steps: '2048',
    },
    sliders: [slider('k', 120, 0, 200, 1)],
  },
  {
    id: 'large-peaked',
    title: 'A peaked kernel on 512² steps',
    about: 'Too sharp for one low-rank form, so the history is compressed block by block.',
    entries: {
      equation: 'u(x,t) = sin(w*x*t) - k*int(int(u(z,s)/(0.01 + (x - z)^2 + (t - s)^2), z, 0, x), s, 0, t)',
      domain: 'x = 0..1, t = 0..1',
      method: 'trapezoid',
      steps: '512',
    },
    sliders: [slider('k', 2, 0, 4), slider('w', 30, 5, 50, 1)],
  },
];

export const GROUPS = { 'Two variables': PLANE, 'One variable': LINE, 'More forms': FORMS, 'Large grids': LARGE };
export const EXAMPLES = Object.values(GROUPS).flat();
export const BLANK_EXAMPLE: Example = {
  id: 'blank',
  title: 'Your own equation',
  about: 'Type or paste an equation. Its domain and parameters are proposed as you type.',
  entries: { equation: '' },
  sliders: [],
};

export const exampleNamed = (name: string | undefined): Example =>
  [...EXAMPLES, BLANK_EXAMPLE].find(({ id }) => id === name) ?? EXAMPLES[0];

export const isLarge = (example: Example): boolean => LARGE.includes(example);
