import type { Threading } from './threading.js';

export const webThreading: Threading = {
  cores: () => globalThis.navigator?.hardwareConcurrency || 1,
  mayBlock: 'DedicatedWorkerGlobalScope' in globalThis,

  spawn(handler, onEnd) {
    const source = `const handle = ${handler}; onmessage = (event) => handle(event.data);`;
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    try {
      const worker = new Worker(url);
      worker.addEventListener('error', onEnd);
      return { post: (message) => worker.postMessage(message, []), stop: () => worker.terminate() };
    } finally {
      URL.revokeObjectURL(url);
    }
  },

  // A message, because timers are slowed to one a second in a background tab.
  pause: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.addEventListener('message', () => {
        port1.close();
        resolve();
      });
      port1.start();
      port2.postMessage(undefined);
    }),
};
