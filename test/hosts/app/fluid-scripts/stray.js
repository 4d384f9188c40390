void Promise.reject(new Error('nobody handles this'));
await new Promise((resolve) => setTimeout(resolve, 20));
