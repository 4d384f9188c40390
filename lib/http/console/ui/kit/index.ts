// The parts that screens are built from.
export * from './badge.js';
export * from './button.js';
export * from './counted.js';
export * from './dialog.js';
export * from './field.js';
export * from './page.js';
export * from './save-file.js';
export * from './search-box.js';
export * from './states.js';
export * from './tabs.js';
export * from './time.js';
export * from './toast.js';
export * from './virtual-rows.js';
export * from './virtual-window.js';
