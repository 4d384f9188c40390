import { operate } from './operate.js';

operate().then(
  (report) => console.log(JSON.stringify(report)),
  (error) => console.log(JSON.stringify({ failure: error.message })),
);
