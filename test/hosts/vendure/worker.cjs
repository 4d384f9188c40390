const { bootstrapWorker } = require('@vendure/core');

process.on('disconnect', () => process.exit());
bootstrapWorker(require('./config.cjs')).then(async (worker) => {
  await worker.startJobQueue();
  process.send({ ready: true });
});
