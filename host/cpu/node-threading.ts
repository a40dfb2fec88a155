import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Threading } from './threading.js';

export const nodeThreading: Threading = {
  cores: availableParallelism,
  mayBlock: true,

  spawn(handler, onEnd) {
    const source = `require('node:worker_threads').parentPort.on('message', ${handler});`;
    // The process's own options could make the source a module, or load hooks that it does not need.
    const worker = new Worker(source, { eval: true, execArgv: [], env: {} });
    worker.on('error', onEnd).on('exit', (code) => onEnd(new Error(`The thread exited with code ${code}.`)));
    worker.unref();
    return { post: (message) => worker.postMessage(message, []), stop: () => void worker.terminate() };
  },

  pause: () => new Promise((resolve) => setImmediate(resolve)),
};
