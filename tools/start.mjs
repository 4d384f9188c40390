import { buildPackage, buildShop } from './build.mjs';
import { install } from './install.mjs';

stopWithParent();
install();
buildPackage();
buildShop();

// The shop runs in this process, so signals reach it directly.
process.env.NODE_ENV = 'development';
await import('../sample-app/dist/main.js');

/** npm hands SIGTERM to the shell between it and this process, and some shells (dash) die without passing it on. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 250).unref();
}
