// The entry of dist/volterra-gpu.js: all that a page can use, in one file that needs no bundler.

export * from './browser.js';
export * from './formats.js';
