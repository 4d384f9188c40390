import { processContract } from './processes.js';

processContract('redis');
