import type { Solution } from './results.js';

/** The base of every error that this package raises on purpose. `code` is stable; the message is not. */
export class VolterraError extends Error {
  constructor(
    readonly code: string,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
    this.name = 'VolterraError';
  }
}

export type InputCode =
  | 'syntax'
  | 'unknown-name'
  | 'unsupported-equation'
  | 'fredholm'
  | 'missing-history'
  | 'inconsistent'
  | 'not-integrable'
  | 'invalid-problem'
  | 'invalid-option'
  | 'invalid-method'
  | 'invalid-data'
  | 'file'
  | 'limit';

/** The problem, an option or a file is at fault. */
export class InputError extends VolterraError {
  constructor(code: InputCode, message: string, options?: { cause?: unknown }) {
    super(code, message, options);
    this.name = 'InputError';
  }
}

/** A stretch of typed text; `start` and `end` are string offsets. */
export interface Span {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const EXCERPT_REACH = 50;

function excerpt({ text, start, end }: Span): string {
  const from = Math.max(0, start - EXCERPT_REACH);
  const to = Math.min(text.length, start + EXCERPT_REACH);
  const before = (from > 0 ? '…' : '') + text.slice(from, start);
  const line = (before + text.slice(start, to) + (to < text.length ? '…' : '')).replace(/[\s\p{Cc}]/gu, ' ');
  return `  ${line}\n  ${' '.repeat(before.length)}${'^'.repeat(Math.max(1, Math.min(end, to) - start))}`;
}

/** A fault at a known place in typed text. */
export class EquationError extends InputError {
  /** Counted from 1. */
  readonly column: number;

  constructor(
    code: InputCode,
    readonly reason: string,
    readonly span: Span,
  ) {
    super(code, `Column ${span.start + 1}: ${reason}\n${excerpt(span)}`);
    this.name = 'EquationError';
    this.column = span.start + 1;
  }
}

export type SolveCode = 'newton' | 'not-finite' | 'blow-up' | 'divergent';

/** The input is well formed, but the solve failed at `place`. */
export class SolveError extends VolterraError {
  /** The solution on the part of the domain before the failure, where there is one. */
  partial?: Solution;

  constructor(
    code: SolveCode,
    message: string,
    readonly place: readonly number[] = [],
  ) {
    super(code, message);
    this.name = 'SolveError';
  }
}

export type BackendCode = 'no-adapter' | 'device-lost' | 'allocation' | 'arithmetic' | 'unsupported' | 'worker';

/** The device or the threads failed, or cannot run this problem. */
export class BackendError extends VolterraError {
  constructor(code: BackendCode, message: string, options?: { cause?: unknown }) {
    super(code, message, options);
    this.name = 'BackendError';
  }
}

/** The caller's `signal` stopped the work. */
export class AbortError extends VolterraError {
  constructor(reason?: unknown) {
    super('aborted', 'Interrupted.', { cause: reason });
    this.name = 'AbortError';
  }
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(signal.reason);
}

/** A refusal that smoother interpolation of the data may lift. */
export class RoughDataError extends InputError {}

/** The zeros of a triangular matrix were taken for padding, but the equation may need them. */
export class PaddedDataError extends InputError {}
