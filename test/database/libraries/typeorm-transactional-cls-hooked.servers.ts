import { StorageDriver } from 'typeorm-transactional';
import { libraryContract } from './contract.js';
import { typeormTransactional } from './typeorm-transactional.js';

libraryContract(typeormTransactional(StorageDriver.CLS_HOOKED));
