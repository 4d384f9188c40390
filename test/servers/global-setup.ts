import { RECIPES } from './recipes.mjs';
import { startServer } from './server.mjs';

/** One server of each kind for the whole run. */
export default async function setup(project) {
  const types = Object.keys(RECIPES);
  const started: any[] = await Promise.allSettled(types.map((type) => startServer(RECIPES[type])));
  const stopAll = async () => void (await Promise.all(started.map(({ value }) => value?.stop())));
  const failure = started.find(({ status }) => status === 'rejected');
  if (failure) {
    await stopAll();
    throw failure.reason;
  }
  project.provide('ports', Object.fromEntries(types.map((type, index) => [type, started[index].value.port])));
  return stopAll;
}
