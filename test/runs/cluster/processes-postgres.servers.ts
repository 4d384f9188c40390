import { processContract } from './processes.js';

processContract('postgres');
